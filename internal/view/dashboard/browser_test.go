//go:build integration

package dashboard_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

const markupJob = `
name: "<u>job</u>"
objective: {command: ["{{job_dir}}/simulate", "{{job_dir}}", "{{a}}"]}
variables:
  - {name: a, min: -5, max: 5}
  - {name: "<u>variable</u>", choices: ["<u>choice</u>", plain]}
algorithm: {name: sde, population: 10}
stop: {evaluations: 30}
seed: 1 # with some, the population collapses before the 30th
`

// The simulator holds the job after 10 and 20 evaluations, until the test lets it go on.
const markupSimulator = `#!/bin/sh
until [ -e "$1/round-$(((ATOLL_EVALUATION - 1) / 10))" ]; do [ -d "$1" ] && sleep 0.05 || exit 1; done
if [ "$ATOLL_EVALUATION" = 3 ]; then
	echo '</pre><u>stderr</u><script>document.title = "ran"</script>' >&2
	exit 3
fi
echo "$2"
`

type browser struct {
	*testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	ctx, stopClock := context.WithTimeout(context.Background(), 2*atolltest.Patience)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); stopBrowser(); stopClock() })
	return browser{t, ctx}
}

func (b browser) open(url string, wantStatus int64) {
	b.Helper()
	response, err := chromedp.Run(b.ctx, chromedp.NavigateResponse(url))
	if err != nil || response.Status != wantStatus {
		b.Fatalf("opening %s: %v, response %+v", url, err, response)
	}
}

// holds evaluates a JavaScript condition. It is false while a page is being replaced.
func (b browser) holds(condition string) bool {
	holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
	return err == nil && holds
}

func (b browser) check(conditions ...string) {
	b.Helper()
	for _, condition := range conditions {
		if !b.holds(condition) {
			b.Errorf("not true: %s", condition)
		}
	}
}

func (b browser) await(condition string) {
	b.Helper()
	atolltest.Eventually(b, condition, func() bool { return b.holds(condition) })
}

func (b browser) click(selector string) {
	b.Helper()
	if err := chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(selector))); err != nil {
		b.Fatal(err)
	}
}

func (b browser) filter(text string) {
	b.Helper()
	const selector = ".sortable input"
	b.check(fmt.Sprintf("document.querySelector(%q).select() || true", selector))
	if err := chromedp.Do(b.ctx, chromedp.SendKeys(chromedp.CSS(selector), text)); err != nil {
		b.Fatal(err)
	}
}

// hover moves the pointer to the first dot or line of a path that has names.
func (b browser) hover(path string) {
	b.Helper()
	b.check(fmt.Sprintf(`(window.path = document.querySelector(%q)).scrollIntoView({block: "center"}) || true`, path))
	atolltest.Eventually(b, "a tip", func() bool { // the scrolling may yet hide it
		at, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]float64](
			`(p => [p.x, p.y])(new DOMPoint(...path.getAttribute("d").match(/-?[\d.]+/g).slice(0, 2)).matrixTransform(path.getScreenCTM()))`))
		return err == nil && chromedp.Do(b.ctx, chromedp.MouseEvent("mouseMoved", at[0], at[1])) == nil && b.holds("!tip.hidden")
	})
}

// rows is the JavaScript for a column of the evaluations that are in view.
func rows(column int) string {
	return fmt.Sprintf(`[...document.querySelectorAll(".sortable tbody tr")].filter(r => r.offsetParent).map(r => r.cells[%d].title || r.cells[%[1]d].textContent)`, column)
}

// falling holds if there are so many rows, of which those with a value come first, with the greatest on top.
func falling(count int) string {
	return fmt.Sprintf(`(v => v.length === %d && v.every((x, i) => !i || x === "" || v[i-1] !== "" && +x <= +v[i-1]))(%s)`, count, rows(2))
}

const valueHeading = ".sortable th:nth-child(3) button"

func (b browser) checkFilterAndHover() {
	b.Helper()
	b.filter("failed")
	b.check(rows(0)+`.join() === "3"`, shows("output", "1 of 30 rows"))
	b.filter("value<0 <u>choice")
	b.check(rows(2)+".length > 0", rows(2)+".every(v => v !== '' && v < 0)", rows(4)+`.every(v => v === "<u>choice</u>")`)
	b.filter("evaluation >= 29")
	b.check(rows(0) + `.sort().join() === "29,30"`)

	b.hover(`[id*="-variables-"] path[data-names="#3"]`)
	b.check(shows("#tip", "Evaluation 3, failed: exit status 3"), shows("#tip", "<u>variable</u>: "), `!document.querySelector("u")`)
}

func shows(selector, text string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%q)].some(e => e.textContent.includes(%q))", selector, text)
}

func (b browser) checkMarkupIsText() {
	b.Helper()
	b.check(
		shows("h1", "job"), shows("td", "<u>variable</u>"), shows(".sortable th", "<u>variable</u>"), shows(".sortable td", "<u>choice</u>"),
		shows("svg text", "<u>variable</u>"),
		shows("svg text", "<u>choice</u>"), shows("svg text", "<u>worker</u>"), shows("pre", "</pre><u>stderr</u><script>"),
		`!document.querySelector("u, main script")`, `document.title !== "ran"`,
	)
}

func TestInChromium(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "job.yaml", markupJob)
	atolltest.Write(t, dir, "simulate", markupSimulator)
	allowRound := func(n int) { atolltest.Write(t, dir, "round-"+strconv.Itoa(n), "") }
	server := atolltest.Coordinator(t, dir, "--http", "127.0.0.1:0")
	address := server.Await(`(http://127\.0\.0\.1:\d+/)\?token=\S+\n`)
	b := newBrowser(t)

	b.open(address[1], http.StatusUnauthorized)
	b.check(shows("main", "needs its token"))
	b.open(address[1]+"?token=wrong", http.StatusUnauthorized)
	b.open(strings.TrimSpace(address[0]), http.StatusOK)
	b.check(shows("main", "No job yet"), `!location.href.includes("token")`, `document.cookie === ""`)

	allowRound(0)
	atolltest.Start(t, dir, "worker", "job.yaml", "--slots", "2", "--name", "<u>worker</u>")
	id := strings.TrimSpace(atolltest.Run(t, dir, "submit", "job.yaml"))
	b.await(shows("td", "<u>worker</u>") + "&&" + shows("td a", id))
	b.check(`!document.querySelector("u")`)

	b.click("td a")
	b.await(shows(".evaluations", "10") + "&&" + shows("pre", "stderr") + "&&" + shows("h2", "The best point"))
	b.checkMarkupIsText()
	b.click("summary")
	b.check(`window.firstPlot = document.querySelector("figure svg").outerHTML`, `getComputedStyle(document.querySelector(".tiles")).display === "grid"`)
	b.click(valueHeading)
	b.click(valueHeading)
	b.filter("evaluation != 5")
	b.check(falling(9))

	allowRound(1)
	b.await(shows(".evaluations", "20") + `&& window.firstPlot && window.firstPlot !== document.querySelector("figure svg").outerHTML`)
	b.check(shows("h1", "running"), `!document.querySelector("details").open`)
	b.check(falling(19), `document.activeElement.value === "evaluation != 5"`, `document.querySelector("[aria-sort=descending]")`)
	allowRound(2)
	b.await(shows("h1", "done"))
	b.checkMarkupIsText()
	b.checkFilterAndHover()

	server.Kill()
	b.await(shows("#connection", "Not connected"))

	atolltest.Run(t, dir, "report", id, "--state", ".atoll", "-o", "report.html")
	b.open("file://"+filepath.Join(dir, "report.html"), http.StatusOK)
	b.checkMarkupIsText()
	b.check(`performance.getEntriesByType("resource").length === 0`, "!"+falling(30))
	b.click(valueHeading)
	b.click(valueHeading)
	b.check(falling(30))
	b.checkFilterAndHover()
}
