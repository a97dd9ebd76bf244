"""The ctypes declarations, the report and the exceptions agree with frat.h."""

import ctypes
import dataclasses
import re

from conftest import ROOT

import frat
from frat import _abi

HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "include" / "frat.h").read_text(), flags=re.DOTALL)
TYPES = {
    "void": None,
    "int": ctypes.c_int,
    "frat_status": ctypes.c_int32,
    "size_t": ctypes.c_size_t,
    "uint32_t": ctypes.c_uint32,
    "uint64_t": ctypes.c_uint64,
    "uint64_t*": ctypes.POINTER(ctypes.c_uint64),
    "const uint64_t*": ctypes.POINTER(ctypes.c_uint64),
    "size_t*": ctypes.POINTER(ctypes.c_size_t),
    "frat_progress": _abi.PROGRESS,
    "void*": ctypes.c_void_p,
    "const char*": ctypes.c_char_p,
    "const char**": ctypes.POINTER(ctypes.c_char_p),
    "const char*const*": ctypes.POINTER(ctypes.c_char_p),
}
ARRAYS = {"lits": "int32_t", "witness": "int32_t", "hints": "int64_t", "from_to_pairs": "uint64_t"}
ARRAYS |= {"ids": "uint64_t", "deleted": "uint64_t", "xors": "int64_t", "clauses": "int64_t"}
ARRAYS |= {"keys": "uint32_t", "sizes": "uint32_t", "hint_sizes": "uint32_t"}
ARRAYS |= dict.fromkeys(["assumptions", "failed", "model"], "int32_t")


def c_type(declaration):
    kind, name = re.fullmatch(r"\s*(.*?)\s*(\w+)\s*", declaration, re.DOTALL).groups()
    kind = re.sub(r"\s*\*\s*", "*", kind)
    if name in ARRAYS:
        # The pairs of frat_add_sr are literals, and those of frat_reloc are ids.
        assert kind == f"const {ARRAYS[name]}*" or (name, kind) == ("from_to_pairs", "const int32_t*")
        return ctypes.c_char_p
    if re.fullmatch(r"(const )?frat_\w+\*+", kind):
        return ctypes.POINTER(ctypes.c_void_p) if kind.endswith("**") else ctypes.c_void_p
    return TYPES[kind]


def test_every_function_is_declared_as_the_header_has_it():
    declared = {}
    for head, name, parameters in re.findall(r"^(\w[\w *]*?\b(frat_\w+))\((.*?)\);", HEADER, re.MULTILINE | re.DOTALL):
        declared[name] = (c_type(head), *(c_type(each) for each in parameters.split(",") if each != "void"))
    del declared["frat_options_copy"], declared["frat_options_require"]
    assert declared == _abi.SIGNATURES


def test_every_status_has_its_exception():
    statuses = {name: int(number) for name, number in re.findall(r"#define FRAT_(\w+) ([1-9])", HEADER)}
    classes = {kind.status: kind.__name__.lower() for kind in frat.Error.__subclasses__()}
    assert len(statuses) == len(classes) == 8
    assert all(classes[number].startswith(name.lower().replace("_", "")) for name, number in statuses.items())


def test_the_report_has_every_count():
    fields = [field.name for field in dataclasses.fields(frat.Report)]
    lists = ["warnings", "faults", "ranking", "core_ids", "profile"]
    assert sorted(fields) == sorted([*_abi.strings(_abi.lib.frat_report_name), *lists])


def test_the_options_are_listed():
    assert ("strict", "0") in [(option.name, option.default) for option in frat.options()]
