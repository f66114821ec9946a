//go:build linux

package main

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/types/known/emptypb"
)

// overWorkers times `submit --wait` from outside, its start and connection included.
func overWorkers() {
	f := newFolder(sphereJob("sde", "generations: 1000"))
	defer f.close()
	f.startCluster()
	rates := medians(func() float64 {
		o := f.submit()
		return o.Evaluations / o.wall
	}, func() float64 { return scipy("workers", "1000") })
	figure("coordinator and two workers, TLS and store", rates[0], "evaluations/s")
	figure("SciPy, workers=2", rates[1], "evaluations/s")
	figure("SciPy on Dask, two workers", scipy("dask", "30"), "evaluations/s")
	atLeast("Atoll / SciPy's workers", rates[0]/rates[1], 10)
}

func ideStep() {
	const steps = 10_000
	f := newFolder(sphereJob("ide", fmt.Sprint("generations: ", steps)))
	defer f.close()
	f.startCluster()
	roundTrip, stop := startEcho()
	defer stop()
	seconds := medians(func() float64 { return f.submit().Seconds }, func() float64 {
		began := time.Now()
		for range 2 * steps {
			roundTrip()
		}
		return time.Since(began).Seconds()
	})
	figure("an IDE step, TLS and store", seconds[0]/steps*1e6, "µs")
	figure("a bare round trip, on a stream, without TLS", seconds[1]/steps/2*1e6, "µs")
	atMost("step / two round trips", seconds[0]/seconds[1], 2)
}

// echoMode is the argument that makes this program the far end of a bare round trip.
const echoMode = "-echo"

func serveEcho() {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	fmt.Println(listener.Addr())
	check(grpc.NewServer(grpc.UnknownServiceHandler(func(_ any, stream grpc.ServerStream) (err error) {
		for message := (&emptypb.Empty{}); err == nil; {
			if err = stream.RecvMsg(message); err == nil {
				err = stream.SendMsg(message)
			}
		}
		return err
	})).Serve(listener))
}

func startEcho() (roundTrip, stop func()) {
	server := command(work, "speed", echoMode)
	stdout := must(server.StdoutPipe())
	check(server.Start())
	address := strings.TrimSpace(must(bufio.NewReader(stdout).ReadString('\n')))
	conn := must(grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials())))
	stream := must(conn.NewStream(context.Background(), &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, "/bare/Echo"))
	message := &emptypb.Empty{}
	roundTrip = func() {
		check(stream.SendMsg(message))
		check(stream.RecvMsg(message))
	}
	return roundTrip, func() {
		_ = conn.Close()
		_ = server.Process.Kill()
		_ = server.Wait()
	}
}
