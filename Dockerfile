ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
COPY deploy/packages.txt /tmp/
RUN apt-get update \
 && sed -En 's/^(build|deb) //p' /tmp/packages.txt \
  | DEBIAN_FRONTEND=noninteractive xargs apt-get install -y --no-install-recommends
COPY . /src
RUN cmake -S /src -B /build -G Ninja -DCMAKE_CXX_FLAGS_RELEASE='-O2 -DNDEBUG' \
 && cmake --build /build --parallel "$(nproc)" --target package

# The package depends on exactly the libraries that the programs load.
FROM ${BASE}
COPY --from=build /build/packages/feint_*.deb /packages/
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /packages/feint_*.deb \
 && apt-get clean \
 && rm -rf /packages /var/lib/apt/lists/* \
 && groupadd --gid 10001 feint \
 && useradd --uid 10001 --gid feint --home-dir /var/lib/feint --shell /usr/sbin/nologin feint \
 && install -d -o feint -g feint /var/lib/feint

ENV FEINT_LISTEN=0.0.0.0:50051 \
    FEINT_METRICS_LISTEN=0.0.0.0:9464 \
    FEINT_SCENARIOS=/usr/share/feint/scenarios \
    FEINT_DATA_DIR=/var/lib/feint
USER 10001:10001
VOLUME /var/lib/feint
EXPOSE 50051 9464
HEALTHCHECK --interval=10s --timeout=3s --start-period=30s CMD ["feint-server", "--probe"]
ENTRYPOINT ["feint-server"]
