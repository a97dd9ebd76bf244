# What the system calls a shared library, and how it links and hides symbols. The top Makefile includes this.

SYSTEM ?= $(shell uname -s)
OBJCOPY ?= objcopy
PUBLIC_FUNCTIONS = ${shell sed -n 's/^[a-z].*[ *]\(frat_[a-z_]*\)(.*/\1/p' include/frat.h}

# $(call HIDE_SYMBOLS,ARCHIVE,OBJECT) makes one object in which only frat_* is global.
ifeq ($(SYSTEM),Darwin)
SHARED := libfrat.dylib
SONAME := libfrat.0.dylib
SHARED_FILE := libfrat.$(VERSION).dylib
SYSTEM_LIBS := -lpthread -lm
CXX_LIBRARY := -lc++
HIDE_SYMBOLS = $(CC) -r -nostdlib -Wl,-S -Wl,-exported_symbol,'_frat_*' $(PUBLIC_FUNCTIONS:%=-Wl,-u,_%) $(1) -o $(2)
else
SHARED := libfrat.so
SONAME := libfrat.so.0
SHARED_FILE := libfrat.so.$(VERSION)
SYSTEM_LIBS := -lpthread -ldl -lm
CXX_LIBRARY := -lstdc++
HIDE_SYMBOLS = $(LD) -r --gc-sections --force-group-allocation -S $(PUBLIC_FUNCTIONS:%=-u %) $(1) -o $(2) && \
	$(OBJCOPY) --strip-unneeded --wildcard --keep-global-symbol='frat_*' -R .llvmbc -R .llvmcmd $(2)
endif
