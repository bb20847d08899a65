# Everything built here goes to .build/, which git ignores.
BUILD := $(CURDIR)/.build
LIBRARY := $(BUILD)/library
VENV := $(BUILD)/venv
TARBALL := $(shell awk '/^Package:/ { p = $$2 } /^Version:/ { print p "_" $$2 ".tar.gz" }' DESCRIPTION)

# One target folder for cargo and for every install by R, so that each crate compiles once.
ROBUSTQAP_TARGET_DIR ?= $(BUILD)/target
export ROBUSTQAP_TARGET_DIR
export CARGO_TARGET_DIR := $(ROBUSTQAP_TARGET_DIR)
export PATH := $(PATH):$(HOME)/.cargo/bin
export R_LIBS := $(LIBRARY)$(if $(R_LIBS),:$(R_LIBS))

# A new machine often has only the C locale, in which R CMD check warns about a UTF-8 package.
ifneq ($(shell locale charmap 2>/dev/null),UTF-8)
export LC_ALL := C.UTF-8
endif

PROVIDE := sh tools/dev/provide.sh

# conda-forge's current R. CONDA_R may name an existing prefix. That R has its own library, and its
# own target folder because the engine is compiled against R's headers.
CONDA_R ?= $(BUILD)/conda-r
CONDA_LIBRARY := $(BUILD)/conda-library
IN_CONDA := R_LIBS="$(CONDA_LIBRARY)" R_LIBS_USER="$(CONDA_LIBRARY)" \
  ROBUSTQAP_TARGET_DIR="$(BUILD)/conda-target" micromamba run --prefix "$(CONDA_R)"

.PHONY: help install demo test lint lint-rust lint-r test-rust check check-docs docs bench \
  simulate case-study knit-case-study dist distcheck clean test-tools test-build source
.PHONY: conda-r check-current site readme-figure
.NOTPARALLEL:

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-16s %s\n", $$1, $$2 }' Makefile

install: ## Install the package into .build/library
	@$(PROVIDE) Imports
	@mkdir -p "$(LIBRARY)"
	R CMD INSTALL --clean --library="$(LIBRARY)" .

demo: install ## Run a tour of the package on a simulated study
	Rscript inst/demo.R

test: lint check-docs test-build test-rust check ## Run every linter and test

lint: lint-rust lint-r ## Run the Rust and R linters

test-tools:
	@$(PROVIDE) Imports Suggests codetools lintr roxygen2 pandoc qpdf rustfmt clippy

# clippy sees the code with every feature, cargo check as a rustc without AVX-512 builds it.
lint-rust: test-tools
	cd src/rust && cargo fmt --all --check
	cd src/rust && cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
	cd src/rust && cargo check --locked --workspace

# lintr looks up the package's own functions in its installed copy.
lint-r: test-tools install
	Rscript tools/dev/circles.R
	Rscript tools/dev/lint.R

# The release profile reuses the crates that R's install compiled. The engine gets its checks back.
ENGINE := profile.release.package.robustqap-engine
test-rust: test-tools ## Run the Rust tests
	cd src/rust && cargo test --locked --workspace --all-features --tests --release \
	  --config $(ENGINE).debug-assertions=true --config $(ENGINE).overflow-checks=true

check: source ## Run R CMD check: examples, vignettes and R tests
	NOT_CRAN=true Rscript tools/dev/check.R "$(BUILD)/source/$(TARBALL)" "$(BUILD)/check"

test-build:
	sh tools/dev/test-build.sh

conda-r:
	@command -v micromamba >/dev/null || { echo "This target needs micromamba." >&2; exit 1; }
	@sh tools/dev/conda-r.sh "$(CONDA_R)" "$(BUILD)/conda-r"
	@mkdir -p "$(CONDA_LIBRARY)"

check-current: conda-r source ## Run that check on conda-forge's current R, igraph and ggplot2
	@$(IN_CONDA) Rscript -e 'for (p in c("base", "igraph", "ggplot2")) message(p, " ", packageVersion(p))'
	NOT_CRAN=true $(IN_CONDA) Rscript tools/dev/check.R "$(BUILD)/source/$(TARBALL)" \
	  "$(BUILD)/check-current"

check-docs: test-tools
	Rscript tools/dev/docs.R --check

docs: ## Write man/ and NAMESPACE from the roxygen comments
	@$(PROVIDE) Imports roxygen2
	Rscript tools/dev/docs.R

site: conda-r ## Build the pkgdown site in .build/site, with conda-forge's R
	$(IN_CONDA) R CMD INSTALL --preclean --clean --library="$(CONDA_LIBRARY)" .
	$(IN_CONDA) Rscript tools/dev/site.R "$(BUILD)/site"

readme-figure: install ## Simulate and draw the README's picture
	Rscript tools/dev/readme-figure.R man/figures/false-positives.png

bench: export ROBUSTQAP_PEER_R ?= $(wildcard $(CONDA_R)/bin/Rscript)
bench: install ## Time the package beside its peers; BENCH="..." passes arguments
	@$(PROVIDE) Suggests ecodist clubSandwich venv
	@"$(VENV)/bin/python" -c 'import numba, skbio' 2>/dev/null || \
	  { python3 -m venv "$(VENV)" && "$(VENV)/bin/python" -m pip install --quiet numba scikit-bio; }
	ROBUSTQAP_PYTHON="$(VENV)/bin/python" Rscript bench/run.R $(BENCH)

simulate: install ## Run the simulation study
	@$(PROVIDE) Suggests
	Rscript inst/simulation/run.R

case-study: install ## Reproduce the depression case study
	Rscript inst/replication/case-study.R

knit-case-study: install ## Write the case study's vignette from its .Rmd.orig
	@$(PROVIDE) knitr
	Rscript tools/dev/knit-case-study.R

# R CMD build copies the whole folder before it reads .Rbuildignore, so it gets a light copy.
source: test-tools
	@rm -rf "$(BUILD)/source" && mkdir -p "$(BUILD)/source/robustqap"
	@tar -cf "$(BUILD)/source/files.tar" --exclude=./.build --exclude=./.git --exclude=target .
	@tar -xf "$(BUILD)/source/files.tar" -C "$(BUILD)/source/robustqap"
	cd "$(BUILD)/source" && R CMD build robustqap

dist: source ## Build the source package for release, with its crates inside
	@$(PROVIDE) jsonlite xz
	Rscript tools/dev/dist.R "$(BUILD)/source/$(TARBALL)" "$(CURDIR)/$(TARBALL)"

# The check begins by installing the package. rmdir then fails if that wrote to cargo's home.
distcheck: dist ## Install that package offline and check it as CRAN would
	@$(PROVIDE) checkbashisms
	@rm -rf "$(BUILD)/empty-cargo-home" && mkdir "$(BUILD)/empty-cargo-home"
	env -u ROBUSTQAP_TARGET_DIR -u CARGO_TARGET_DIR -u NOT_CRAN -u ROBUSTQAP_ELMER \
	  CARGO_HOME="$(BUILD)/empty-cargo-home" CARGO_NET_OFFLINE=true \
	  Rscript tools/dev/check.R "$(TARBALL)" "$(BUILD)/distcheck" --as-cran
	@rmdir "$(BUILD)/empty-cargo-home"

clean: ## Remove everything built
	sh cleanup
	rm -rf "$(BUILD)" "$(TARBALL)" src/*.o src/*.so src/rust/target
