"""An Atoll worker that speaks the gRPC protocol itself: see docs/worker-protocol.md."""

import argparse
import json
import logging
import math
import os
import queue
import secrets
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import grpc  # type: ignore[import]

from atoll.v1 import spec_pb2, worker_pb2 as pb

# Takes the variables by name, and returns the goals, the constraints and any recorded outputs.
Objective = Callable[[dict[str, Any]], Sequence[float]]


def can(x: dict[str, Any]) -> Sequence[float]:
    """Return the area and the volume of a cylinder."""
    base = math.pi * x["radius"] ** 2
    return 2 * base + 2 * math.pi * x["radius"] * x["height"], base * x["height"]


def decode(variable: spec_pb2.Variable, number: float) -> str | float:
    if variable.choices:
        return str(variable.choices[int(number)])
    return int(number) if variable.integer else number


def evaluate(objective: Objective, problem: pb.Problem, task: pb.Task) -> pb.Result:
    result = pb.Result(task=task.id)
    if problem.objective.HasField("timeout"):
        result.refusal = "this worker cannot enforce objective.timeout"
        return result
    size = len(problem.variables)
    width = max(1, len(problem.goals)) + len(problem.constraints) + len(problem.recorded)
    began = time.monotonic()
    while result.count < len(task.seeds) and result.seconds < 0.05:
        vector = task.x[result.count * size:(result.count + 1) * size]
        try:
            x = {v.name: decode(v, number) for v, number in zip(problem.variables, vector)}
            values = [float(value) for value in objective(x)]
            if len(values) != width:
                raise ValueError(f"the job needs {width} outputs, got {len(values)}")
        except (Exception, SystemExit) as error:
            values = [math.nan] * width
            trace = traceback.format_exc().encode(errors="replace")[-4000:].decode(errors="ignore")
            result.failures.add(index=result.count, cause=repr(error)[:1000], stderr=trace)
        result.values.extend(values)
        result.count += 1
        result.seconds = time.monotonic() - began
    return result


def dial(join: dict[str, Any]) -> Any:
    options: dict[str, str | int] = {
        "grpc.keepalive_time_ms": 10_000,
        "grpc.keepalive_timeout_ms": 5_000,
        "grpc.http2.max_pings_without_data": 0,
        "grpc.enable_http_proxy": 0,
    }
    if join.get("insecure"):
        return grpc.insecure_channel(join["address"], options.items())
    options["grpc.ssl_target_name_override"] = join["server_name"]
    credentials = grpc.composite_channel_credentials(
        grpc.ssl_channel_credentials(join["certificate"].encode()),
        grpc.access_token_call_credentials(join["token"]))
    return grpc.secure_channel(join["address"], credentials, options.items())


class Worker:
    """Keeps each task, over any number of streams, until its result is stored."""

    def __init__(self, name: str, objective: Objective, slots: int) -> None:
        self.objective = objective
        self.hello = pb.Hello(instance=secrets.token_hex(16), slots=slots,
                              name=f"{socket.gethostname()}-{os.getpid()}",
                              offers=[pb.Offer(name=name)],
                              features=["recorded outputs", "several goals"])
        self.slots = ThreadPoolExecutor(slots)
        self.lock = threading.Lock()  # guards what follows
        self.held: dict[int, pb.Task] = {}
        self.unstored: list[pb.Result] = []  # in the order sent
        self.outbox: queue.SimpleQueue[pb.WorkRequest | None] = queue.SimpleQueue()

    def serve(self, join: dict[str, Any]) -> None:
        """Serve one stream to its end."""
        with dial(join) as channel:
            work = channel.stream_stream("/atoll.v1.WorkerService/Work",
                                         pb.WorkRequest.SerializeToString,
                                         pb.WorkResponse.FromString)
            self.greet()
            try:
                self.obey(work(iter(self.outbox.get, None)))
            finally:
                self.outbox.put(None)  # ends gRPC's sending thread

    def greet(self) -> None:
        with self.lock:
            hello = pb.Hello(holding=self.held.values())
            hello.MergeFrom(self.hello)
            self.outbox = queue.SimpleQueue()
            self.outbox.put(pb.WorkRequest(hello=hello))
            for result in self.unstored:
                self.outbox.put(pb.WorkRequest(result=result))

    def obey(self, messages: Iterable[pb.WorkResponse]) -> None:
        problems: dict[str, pb.Problem] = {}
        stored = 0
        for message in messages:
            with self.lock:
                match message.WhichOneof("message"):
                    case "welcome":
                        logging.info("joined as %s", self.hello.name)
                    case "problem":
                        problems[message.problem.job] = message.problem
                    case "forget":
                        problems.pop(message.forget.job, None)
                    case "task":
                        t = message.task
                        self.held[t.id] = pb.Task(id=t.id, job=t.job, first=t.first, seeds=t.seeds)
                        self.slots.submit(self.perform, problems[t.job], t)
                    case "stored":
                        for _ in range(stored, message.stored.results):
                            del self.held[self.unstored.pop(0).task]
                        stored = message.stored.results

    def perform(self, problem: pb.Problem, task: pb.Task) -> None:
        result = evaluate(self.objective, problem, task)
        with self.lock:
            self.unstored.append(result)
            self.outbox.put(pb.WorkRequest(result=result))


def main(name: str, objective: Objective) -> None:
    parser = argparse.ArgumentParser(description=f"Offer {name!r} to an Atoll coordinator.")
    parser.add_argument("--join", default=os.environ.get("ATOLL_JOIN") or ".atoll/worker.join")
    parser.add_argument("--slots", type=int, default=1, help="threads that evaluate")
    args = parser.parse_args()
    if args.slots < 1:
        parser.error(f"--slots must be at least 1, got {args.slots}")
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    worker, last_reason = Worker(name, objective, args.slots), ""
    while True:
        reason = "it ended the stream"
        try:
            worker.serve(json.loads(Path(args.join).read_text(encoding="utf-8-sig")))
        except OSError as error:
            reason = str(error)
        except (KeyError, ValueError):
            sys.exit(f"{args.join} is not a join file; copy the coordinator's worker.join")
        except grpc.RpcError as error:
            reason = error.details()
            if error.code() == grpc.StatusCode.INVALID_ARGUMENT:
                sys.exit(f"the coordinator refuses this worker: {reason}")
        if reason != last_reason:
            logging.info("waiting for the coordinator: %s", reason)
        last_reason = reason
        time.sleep(0.5)


if __name__ == "__main__":
    try:
        main("can", can)
    except KeyboardInterrupt:
        sys.exit(130)
