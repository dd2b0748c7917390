VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD    = CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$(VERSION)"
TARGETS  = linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
LINT    ?= golangci-lint

.PHONY: build demo test test-long race lint bench dist clean

build:
	$(BUILD) -o bin/tpgwire ./cmd/tpgwire

demo: build
	@rm -rf bin/demo
	bin/tpgwire load --db bin/demo examples/planets.ttl
	bin/tpgwire query --db bin/demo - < examples/moons.sql
	@echo
	@echo 'To query it with psql:'
	@echo '    bin/tpgwire serve --db bin/demo &'
	@echo '    psql -h 127.0.0.1 -p 5433 -f examples/moons.sql'

test:
	go test ./...
	cd integration && go test ./...

test-long:
	TPGWIRE_LONG=1 go test -timeout 60m ./...
	cd integration && TPGWIRE_LONG=1 go test -timeout 60m -p 1 ./...

race:
	go test -race ./...

lint:
	go vet ./...
	cd integration && go vet ./...
	$(LINT) run
	cd integration && $(LINT) run

# BENCH takes flags and section names, as in: make bench BENCH='-scale 10 queries'
bench:
	cd integration && go run ./bench $(BENCH)

dist:
	rm -rf dist
	@set -e; for target in $(TARGETS); do \
		os=$${target%/*}; arch=$${target#*/}; name=tpgwire-$(VERSION)-$$os-$$arch; \
		echo "building $$name"; \
		mkdir -p dist/$$name; \
		GOOS=$$os GOARCH=$$arch $(BUILD) -o dist/$$name/ ./cmd/tpgwire; \
		cp -R README.md LICENSE docs dist/$$name/; \
		cp internal/endpoint/console/third_party/codemirror/LICENSE dist/$$name/LICENSE.codemirror; \
		if [ $$os = windows ]; then \
			(cd dist && zip -qr $$name.zip $$name); \
		else \
			tar -C dist -czf dist/$$name.tar.gz $$name; \
		fi; \
		rm -r dist/$$name; \
	done
	cd dist && shasum -a 256 tpgwire-* > SHA256SUMS

clean:
	rm -rf bin dist .cache
