# Any image with Go, a shell and mkdir can be the builder.
ARG BUILDER=golang:1.26

FROM ${BUILDER} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags="-s -w" -o /rootfs/usr/local/bin/atoll ./cmd/atoll \
    && mkdir -m 1777 /rootfs/tmp \
    && mkdir -m 0700 /volumes /volumes/state /volumes/join

FROM scratch
COPY --from=build /rootfs/ /
# A new volume takes the owner of the folder that it covers.
COPY --from=build --chown=65532:65532 /volumes/ /
USER 65532:65532
EXPOSE 7433 8080
ENTRYPOINT ["atoll"]
CMD ["--help"]
