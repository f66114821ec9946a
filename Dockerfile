# Any image with Go, a shell and mkdir can be the builder.
ARG BUILDER=golang:1.26
# Atoll is static, so it can be added to any Linux image that has your simulator.
ARG SIMULATOR=scratch

FROM ${BUILDER} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags="-s -w" -o /rootfs/usr/local/bin/atoll ./cmd/atoll \
    && mkdir -m 1777 /rootfs/tmp \
    && mkdir -m 0700 /volumes /volumes/state /volumes/join /volumes/saved

FROM ${SIMULATOR}
COPY --from=build /rootfs/ /
# A new volume takes the owner of the folder that it covers.
COPY --from=build --chown=65532:65532 /volumes/ /
USER 65532:65532
WORKDIR /
# A Dockerfile cannot read the entry point that it replaces. Given that, Atoll runs it for its environment.
ARG SIMULATOR_ENTRYPOINT
ENV HOME=/tmp ATOLL_SIMULATOR_ENTRYPOINT=${SIMULATOR_ENTRYPOINT}
EXPOSE 7433 8080
ENTRYPOINT ["/usr/local/bin/atoll"]
CMD ["--help"]
