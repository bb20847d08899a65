# Everything built here goes to .build/, which git ignores.
BUILD := $(CURDIR)/.build
LIBRARY := $(BUILD)/library
TEST_LIBRARY := $(BUILD)/test-library
VENV := $(BUILD)/venv
TARBALL := $(shell awk '/^Package:/ { p = $$2 } /^Version:/ { print p "_" $$2 ".tar.gz" }' DESCRIPTION)

# One target folder for cargo and for every install by R, so that each crate compiles once.
ROBUSTQAP_TARGET_DIR ?= $(BUILD)/target
export ROBUSTQAP_TARGET_DIR
export CARGO_TARGET_DIR := $(ROBUSTQAP_TARGET_DIR)
# The Rust that configure would choose comes first, if an older one hides it.
CARGO := $(shell sh tools/find-rust.sh cargo 2>/dev/null)
export PATH := $(if $(filter-out $(shell command -v cargo),$(CARGO)),$(dir $(CARGO)):)$(PATH)
export R_LIBS := $(LIBRARY)$(if $(R_LIBS),:$(R_LIBS))

# A new machine often has only the C locale, in which R CMD check warns about a UTF-8 package.
ifneq ($(shell locale charmap 2>/dev/null),UTF-8)
export LC_ALL := C.UTF-8
endif

PROVIDE := sh tools/dev/provide.sh

# Copies the checkout, less what was built, to robustqap/ in a folder. The files keep their times.
copy_sources = rm -rf "$(1)/robustqap" && mkdir -p "$(1)/robustqap" && \
  tar -cf "$(1)/files.tar" --exclude=./.build --exclude=./.git --exclude=target \
    --exclude='*.o' --exclude='*.so' . && tar -xf "$(1)/files.tar" -C "$(1)/robustqap"

# conda-forge's current R. CONDA_R may name an existing prefix. That R has its own library, and its
# own target folder because the engine is compiled against R's headers.
CONDA_R ?= $(BUILD)/conda-r
CONDA_LIBRARY := $(BUILD)/conda-library
IN_CONDA := R_LIBS="$(CONDA_LIBRARY)" R_LIBS_USER="$(CONDA_LIBRARY)" \
  ROBUSTQAP_TARGET_DIR="$(BUILD)/conda-target" micromamba run --prefix "$(CONDA_R)"

.PHONY: help install demo test lint lint-rust lint-r test-rust check check-docs docs bench \
  simulate case-study knit-case-study dist distcheck clean test-tools test-build source
.PHONY: conda-r check-current site readme-figure cross-rust check-arm check-windows check-oldest
.PHONY: test-install

# Only the steps of `make test` are known to be safe side by side. Each prints when it has ended.
ifdef SIDE_BY_SIDE
unexport MAKEFLAGS MFLAGS
else
.NOTPARALLEL:
endif
OUTPUT_SYNC := $(if $(filter output-sync,$(.FEATURES)),--output-sync=target)
SIDE_BY_SIDE_MAKE = $(MAKE) --no-print-directory --jobs=3 $(OUTPUT_SYNC) -o test-tools SIDE_BY_SIDE=1

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-16s %s\n", $$1, $$2 }' Makefile

install: ## Install the package into .build/library
	@$(PROVIDE) Imports
	@mkdir -p "$(LIBRARY)"
	R CMD INSTALL --clean --library="$(LIBRARY)" .

demo: install ## Run a tour of the package on a simulated study
	Rscript inst/demo.R

# The steps are ordered so that two cores stay busy. Those that use cargo take turns at its lock, so
# the check waits for the Rust tests to compile; lintr runs meanwhile.
test: test-tools ## Run every linter and test
	+@$(SIDE_BY_SIDE_MAKE) test-install check-docs test-build
	+@$(SIDE_BY_SIDE_MAKE) -o test-install check lint-r test-rust lint-rust

ifdef SIDE_BY_SIDE
test-rust: source
lint-rust: test-rust
endif

lint: lint-rust lint-r ## Run the Rust and R linters

test-tools:
	@$(PROVIDE) Imports Suggests codetools lintr roxygen2 pandoc qpdf rustfmt clippy

# The engine is compiled here, once. Every later install finds it in the target folder.
test-install: test-tools
	@mkdir -p "$(TEST_LIBRARY)"
	R CMD INSTALL --clean --no-docs --no-byte-compile --library="$(TEST_LIBRARY)" .

# Outside R's environment, which `R CMD` gives, cargo would compile extendr again.
lint-rust: test-install
	cd src/rust && cargo fmt --all --check
	R CMD sh tools/dev/clippy.sh
	cd src/rust && R CMD cargo check --locked --workspace --release

# lintr looks up the package's own functions in its installed copy.
lint-r: test-install
	Rscript tools/dev/circles.R
	R_LIBS="$(TEST_LIBRARY):$(R_LIBS)" Rscript tools/dev/lint.R

test-rust: test-install ## Run the Rust tests
	R CMD sh tools/dev/test-rust.sh --all-features

# Building the source package has just run the vignettes.
check: source ## Run R CMD check: examples, vignettes and R tests
	NOT_CRAN=true Rscript tools/dev/check.R "$(BUILD)/source/$(TARBALL)" "$(BUILD)/check" \
	  --no-vignettes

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

# The checks for other machines each have a Rust from conda-forge, and a folder for what they build.
# Of the R tests they run those that compare the engine with stored numbers or with plain R.
CROSS_RUST := $(BUILD)/cross-rust
OLDEST_RUST := $(BUILD)/oldest-rust
OLDEST_VERSION := $(shell sed -n 's/.*rustc (>= \([0-9.]*\)).*/\1/p' DESCRIPTION)
TELLING_TESTS := ^(recorded|released|native|qap_test)$$
with_rust = PATH="$(1)/bin:$$PATH" ROBUSTQAP_TARGET_DIR="$(BUILD)/$@/target" \
  CARGO_TARGET_DIR="$(BUILD)/$@/target"

cross-rust:
	@sh tools/dev/conda-env.sh "$(CROSS_RUST)" rust=1.94 rust-src \
	  rust-std-aarch64-unknown-linux-gnu rust-std-aarch64-apple-darwin

check-arm: cross-rust ## Build for Arm and test under qemu; lint for macOS on Arm
	@$(PROVIDE) qemu aarch64-gcc
	@$(call copy_sources,$(BUILD)/$@)
	$(call with_rust,$(CROSS_RUST)) sh tools/dev/check-arm.sh "$(BUILD)/$@" '$(TELLING_TESTS)'

check-windows: cross-rust ## Link the DLL with MinGW, and run the Rust tests under Wine
	@$(PROVIDE) mingw wine
	@$(call copy_sources,$(BUILD)/$@)
	$(call with_rust,$(CROSS_RUST)) sh tools/dev/check-windows.sh "$(BUILD)/$@"

check-oldest: ## Build and test with the oldest Rust that DESCRIPTION promises
	@$(PROVIDE) Imports Suggests
	@sh tools/dev/conda-env.sh "$(OLDEST_RUST)" rust=$(OLDEST_VERSION).0
	@$(call copy_sources,$(BUILD)/$@)
	$(call with_rust,$(OLDEST_RUST)) sh tools/dev/check-oldest.sh "$(BUILD)/$@" \
	  '$(TELLING_TESTS)' $(OLDEST_VERSION)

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
	@$(PROVIDE) Suggests ecodist clubSandwich lme4 venv
	@"$(VENV)/bin/python" -c 'import numba, skbio' 2>/dev/null || \
	  { python3 -m venv "$(VENV)" && "$(VENV)/bin/python" -m pip install --quiet numba scikit-bio; }
	ROBUSTQAP_PYTHON="$(VENV)/bin/python" Rscript bench/run.R $(BENCH)

simulate: install ## Run the simulation study, then the exhaustive tests
	@$(PROVIDE) Suggests
	Rscript inst/simulation/run.R
	R CMD INSTALL --clean --library="$(LIBRARY)" .
	cd tests && NOT_CRAN=true ROBUSTQAP_EXHAUSTIVE=true Rscript testthat.R

case-study: install ## Reproduce the depression case study
	Rscript inst/replication/case-study.R

knit-case-study: install ## Write the case study's vignette from its .Rmd.orig
	@$(PROVIDE) knitr
	Rscript tools/dev/knit-case-study.R

# R CMD build copies the whole folder before it reads .Rbuildignore, so it gets a light copy.
source: test-install
	@$(call copy_sources,$(BUILD)/source)
	cd "$(BUILD)/source" && R_COMPILE_PKGS=0 R CMD build robustqap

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
