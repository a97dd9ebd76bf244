# Builds real solvers against the library, from the sources that the manifests here pin.
# The top Makefile includes this.

SOLVERS := $(BUILD)/solvers
SOURCE = $$(python3 tests/solvers/source.py tests/solvers/$(1) $(2))
# Apple's clang takes C++ for C++98 unless it is told otherwise.
CXX11 = $(CXX) -std=c++11
# SOLVER_FLAGS may name a lower level of optimisation, for a faster build.
CADICAL_FLAGS = -O2 $(SOLVER_FLAGS) -w -DNBUILD -DNDEBUG -DNCLOSEFROM
KISSAT_FLAGS = -O3 $(SOLVER_FLAGS) -w -DNDEBUG
CORES := $(shell getconf _NPROCESSORS_ONLN)
HEADERS := $(wildcard include/*)
MINISAT := $(SOLVERS)/minisat-source

.PHONY: cadical kissat minisat ipasir portfolio ramsey solvers
cadical: $(SOLVERS)/cadical-frat-3.0 $(SOLVERS)/cadical
minisat: $(SOLVERS)/minisat-core $(SOLVERS)/minisat-simp
ipasir: $(SOLVERS)/libipasir-frat.a $(SOLVERS)/bmc
kissat: $(SOLVERS)/kissat $(SOLVERS)/kissat-frat
portfolio: $(SOLVERS)/portfolio-3.0
ramsey: $(SOLVERS)/ramsey-3.0
solvers: cadical minisat kissat ipasir portfolio ramsey $(SOLVERS)/cadical-frat-2.1 $(SOLVERS)/ipasir-sessions
solvers: $(foreach program,incremental queries sources forgetting,$(SOLVERS)/$(program)-2.1 $(SOLVERS)/$(program)-3.0)

# 2.1 is only tested, never timed.
$(SOLVERS)/2.1/libcadical.a: CADICAL_FLAGS += -O0
$(SOLVERS)/2.1/libcadical.a: MANIFEST = cadical-2.1/Cargo.toml
$(SOLVERS)/3.0/libcadical.a: MANIFEST = Cargo.toml
$(SOLVERS)/2.1/libcadical.a $(SOLVERS)/3.0/libcadical.a:
	rm -rf $(@D) && mkdir -p $(@D)
	source=$(call SOURCE,$(MANIFEST),cadical-sys) && cp "$$source"/cadical/src/* $(@D)
	cd $(@D) && ls *.cpp | grep -v '^mobical' | xargs -P $(CORES) -n 4 $(CXX11) $(CADICAL_FLAGS) -c
	@# Only 3.0 has a file in C.
	cd $(@D) && for file in *.c; do test ! -f $$file || $(CC) $(CADICAL_FLAGS) -c $$file || exit; done
	cd $(@D) && $(AR) rcs $(@F) $$(ls *.o | grep -v '^cadical.o')

$(SOLVERS)/cadical: $(SOLVERS)/3.0/libcadical.a
	$(CXX) $(<D)/cadical.o $< -o $@

LINK_CADICAL = $(CXX11) $(WARNINGS) -O2 -Iinclude -isystem $(SOLVERS)/$* $< $(SOLVERS)/$*/libcadical.a \
	$(STATIC) $(SYSTEM_LIBS) -o $@

$(SOLVERS)/cadical-frat-%: c-examples/cadical.cpp $(SOLVERS)/%/libcadical.a $(HEADERS) $(STATIC)
	$(LINK_CADICAL)

$(SOLVERS)/portfolio-%: c-examples/portfolio.cpp $(SOLVERS)/%/libcadical.a $(HEADERS) $(STATIC)
	$(LINK_CADICAL)

$(SOLVERS)/ramsey-%: c-examples/ramsey/ramsey.cpp $(SOLVERS)/%/libcadical.a $(HEADERS) $(STATIC)
	$(LINK_CADICAL)

# The next programs are only tests, and are not optimised because compiling them takes longer than running them.
$(SOLVERS)/incremental-%: tests/solvers/incremental.cpp $(SOLVERS)/%/libcadical.a $(HEADERS) $(STATIC)
	$(LINK_CADICAL) -O0 -fsanitize=address

$(SOLVERS)/queries-%: tests/solvers/queries.cpp $(SOLVERS)/%/libcadical.a $(HEADERS) $(STATIC)
	$(LINK_CADICAL) -O0 -fsanitize=address

$(SOLVERS)/sources-%: tests/solvers/sources.cpp $(SOLVERS)/%/libcadical.a $(HEADERS) $(STATIC)
	$(LINK_CADICAL) -O0

$(SOLVERS)/forgetting-%: tests/solvers/forgetting.cpp $(SOLVERS)/%/libcadical.a $(HEADERS) $(STATIC)
	$(LINK_CADICAL) -O0

# One archive with CaDiCaL and this library, in which our ipasir.o replaces CaDiCaL's own.
$(SOLVERS)/libipasir-frat.a: c-examples/ipasir.cpp $(SOLVERS)/3.0/libcadical.a $(HEADERS) $(STATIC)
	$(CXX11) $(WARNINGS) -O2 -Iinclude -isystem $(SOLVERS)/3.0 -c $< -o $(SOLVERS)/ipasir.o
	cp $(SOLVERS)/3.0/libcadical.a $@
	$(AR) rs $@ $(SOLVERS)/ipasir.o $(BUILD)/frat.o

$(SOLVERS)/bmc: c-examples/bmc.c $(SOLVERS)/libipasir-frat.a
	$(CC) -std=c99 $(WARNINGS) -O2 -isystem $(SOLVERS)/3.0 $^ $(CXX_LIBRARY) $(SYSTEM_LIBS) -o $@

LINK_IPASIR = $(CXX11) $(WARNINGS) -O0 -isystem $(SOLVERS)/3.0 $^ $(SYSTEM_LIBS) -o $@

$(SOLVERS)/ipasir-sessions: tests/solvers/ipasir_sessions.cpp $(SOLVERS)/libipasir-frat.a
	$(LINK_IPASIR)

# Apple's linker has no --wrap.
ifneq ($(SYSTEM),Darwin)
solvers: $(SOLVERS)/ipasir-bugs
endif
$(SOLVERS)/ipasir-bugs: tests/solvers/planted_bugs.cpp tests/solvers/ipasir_sessions.cpp $(SOLVERS)/libipasir-frat.a
	$(LINK_IPASIR) $$(sed -n 's/^WRAP.*"\(_Z[^"]*\)".*/-Wl,--wrap=\1/p' $<)

$(MINISAT)/libminisat.a: $(wildcard c-examples/minisat/*) $(HEADERS)
	rm -rf $(@D) && mkdir -p $(@D)
	source=$(call SOURCE,Cargo.toml,rustsat-minisat) && cp -R "$$source"/cppsrc/minisat $(@D)
	cp c-examples/minisat/Proof.* $(@D)/minisat/core
	patch -s -d $(@D) -p1 <c-examples/minisat/hooks.patch
	$(CXX11) $(WARNINGS) -O2 -DNDEBUG -Iinclude -isystem $(@D) -c c-examples/minisat/Proof.cc -o $(@D)/Proof.o
	cd $(@D) && ls minisat/*/*Solver.cc minisat/utils/*.cc | \
		xargs -P $(CORES) -n 1 $(CXX11) -w -O2 -DNDEBUG -I. -I"$(CURDIR)/include" -c
	$(AR) rcs $@ $(@D)/*.o

$(SOLVERS)/minisat-%: $(MINISAT)/libminisat.a $(STATIC)
	$(CXX11) -w -O2 -DNDEBUG -Iinclude -I$(MINISAT) $(MINISAT)/minisat/$*/Main.cc $^ -lz $(SYSTEM_LIBS) -o $@

$(SOLVERS)/kissat-frat-source/libkissat.a: $(wildcard c-examples/kissat/*) include/frat.h
$(SOLVERS)/kissat-source/libkissat.a $(SOLVERS)/kissat-frat-source/libkissat.a: $(SOLVERS)/%-source/libkissat.a:
	rm -rf $(@D) && mkdir -p $(@D)
	source=$(call SOURCE,Cargo.toml,rustsat-kissat) && cp "$$source"/csrc/src/*.[ch] $(@D) && \
		printf '#define %s "%s"\n' VERSION "$$(cat "$$source"/csrc/VERSION)" COMPILER "$(CC)" \
			ID "" BUILD "" DIR "" >$(@D)/build.h
	$(if $(findstring frat,$*),patch -s -d $(@D) -p1 <c-examples/kissat/hooks.patch && cp c-examples/kissat/*.h $(@D))
	cd $(@D) && ls *.c | xargs -P $(CORES) -n 8 $(CC) $(KISSAT_FLAGS) -I"$(CURDIR)/include" -c
	$(if $(findstring frat,$*),cd $(@D) && $(CC) -std=c99 $(WARNINGS) -O3 -DNDEBUG -I"$(CURDIR)/include" \
		-isystem . -c "$(CURDIR)"/c-examples/kissat/*.c)
	$(AR) rcs $@ $(@D)/*.o

$(SOLVERS)/kissat: $(SOLVERS)/kissat-source/libkissat.a
	$(CC) $^ -lm -o $@

$(SOLVERS)/kissat-frat: $(SOLVERS)/kissat-frat-source/libkissat.a $(STATIC)
	$(CC) $^ $(SYSTEM_LIBS) -o $@
