FROM rust:1.95-slim-bookworm AS build
# Luau is written in C++. The image below has its runtime library already.
RUN apt-get update && apt-get install -y --no-install-recommends g++ && rm -r /var/lib/apt/lists
WORKDIR /build

# The dependencies build in a layer of their own, which a change to the sources leaves cached.
COPY .cargo .cargo
COPY Cargo.toml Cargo.lock ./
RUN mkdir src benches \
    && echo 'fn main() {}' | tee src/main.rs benches/engine.rs > benches/load.rs \
    && cargo build --release --locked \
    && rm -r src

COPY build.rs ./
COPY examples/checkers examples/checkers
COPY examples/scripts examples/scripts
COPY examples/sweeps examples/sweeps
COPY migrations migrations
COPY src src
COPY web web
RUN touch build.rs src/main.rs src/lib.rs && cargo build --release --locked

FROM debian:bookworm-slim
RUN useradd --system --uid 10001 roundwise && install -d -o roundwise /data
COPY --from=build /build/target/release/roundwise /usr/local/bin/roundwise
USER 10001
ENV ROUNDWISE_LISTEN=0.0.0.0:8080 ROUNDWISE_DATA=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=30s --start-period=10s CMD ["roundwise", "health"]
ENTRYPOINT ["roundwise"]
