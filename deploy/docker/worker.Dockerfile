# Adds a worker and one job to a simulator's image, for workers that accept no other.
# The build context is the job file's folder:
#
#   docker build -t my-worker -f deploy/docker/worker.Dockerfile \
#       --build-arg SIMULATOR=python:3-slim examples/stream
ARG SIMULATOR
ARG ATOLL=atoll

FROM ${ATOLL} AS staged
# Credentials and results stay in this stage, which is no part of the image.
USER 0
COPY . /context
RUN ["/usr/local/bin/atoll", "copy-job", "/context", "/job"]

FROM ${SIMULATOR}
# The binary is static, so it runs on any Linux image.
COPY --from=staged /usr/local/bin/atoll /usr/local/bin/atoll
COPY --from=staged --chown=65532:65532 /job /job
WORKDIR /job
# The coordinator's user: no other can read a join file on a shared volume.
USER 65532:65532
# A Dockerfile cannot read the entry point that it replaces. Given that, Atoll runs it for its environment.
ARG SIMULATOR_ENTRYPOINT
ENV HOME=/tmp ATOLL_SIMULATOR_ENTRYPOINT=${SIMULATOR_ENTRYPOINT}
ENTRYPOINT ["/usr/local/bin/atoll"]
CMD ["worker", "job.yaml"]
