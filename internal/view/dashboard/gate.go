package dashboard

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"net/http"
	"strings"
)

// gate knows the token by hashes alone, which makes comparing it take the same
// time whatever the length of a guess.
type gate struct {
	open  bool // false if there is no token
	token string
	// Cookies do not tell ports apart, so each dashboard names its own.
	cookieName, cookieValue string
}

func newGate(token string) gate {
	return gate{
		open: token != "", token: hash(token),
		cookieName: "atoll-" + hash("name " + token)[:8], cookieValue: hash("cookie " + token),
	}
}

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}

func same(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// admit takes the token from the URL, which earns a cookie, or else that cookie or a bearer token.
func (g gate) admit(w http.ResponseWriter, r *http.Request) bool {
	if !g.open {
		return false
	}
	if same(hash(r.URL.Query().Get("token")), g.token) {
		// Not Secure, since what is served is plain HTTP.
		http.SetCookie(w, &http.Cookie{Name: g.cookieName, Value: g.cookieValue, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
		return true
	}
	if cookie, err := r.Cookie(g.cookieName); err == nil && same(cookie.Value, g.cookieValue) {
		return true
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.EqualFold(scheme, "Bearer") && same(hash(token), g.token)
}

func (s *server) guard(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if s.gate.admit(w, r) {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("WWW-Authenticate", `Bearer realm="atoll"`)
		s.send(w, http.StatusUnauthorized, problem("This dashboard needs its token",
			"Open the whole address that atoll printed when it started, with the part from ?token= on."))
	}
}
