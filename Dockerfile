FROM golang:1.26-alpine AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /gql2dql ./cmd/gql2dql

# Alpine has the root certificates for JWK URLs, and wget for the health check.
FROM alpine:3.22
COPY --from=build /gql2dql /usr/local/bin/gql2dql
USER 65534:65534
ENV GQL2DQL_LISTEN=0.0.0.0:4000
EXPOSE 4000
HEALTHCHECK --interval=5s --timeout=3s CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:4000/readyz"]
ENTRYPOINT ["gql2dql"]
CMD ["serve"]
