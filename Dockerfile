# Both bases can come from a mirror. The first needs Go and the CA certificates; the second, nothing.
ARG BUILD_IMAGE=golang:1.26
ARG RUNTIME_IMAGE=scratch

FROM --platform=$BUILDPLATFORM $BUILD_IMAGE AS build
ARG GOPROXY
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -o /out/riskd \
      -ldflags "-s -w -X github.com/riskd/riskd/internal/service.version=$VERSION" ./cmd/riskd \
 && mkdir -p /out/writable/data /out/writable/tmp \
 && chmod 1777 /out/writable/tmp

FROM $RUNTIME_IMAGE
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /out/writable/ /
COPY --from=build /out/riskd /usr/local/bin/
COPY LICENSE /usr/share/doc/riskd/
USER 65532:65532
ENV PATH=/usr/local/bin:/usr/bin:/bin \
    RISKD_ADDR=:8080 \
    RISKD_PROBE_ADDR=127.0.0.1:8081 \
    RISKD_AUTH=required \
    RISKD_DATA_DIR=/data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=1m CMD ["riskd", "health"]
ENTRYPOINT ["riskd"]
CMD ["serve"]
