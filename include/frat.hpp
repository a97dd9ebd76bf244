// frat-sdk for C++11: owners for the handles of frat.h, which documents what each call does.
// Nothing here throws, so it also works with -fno-exceptions.
//
//     frat::Writer proof("p.frat", frat::Options().set("track", "true"));
//     proof.original(1, {1, 2});
//     proof.add(9, lits, hints);
//     frat::Result result = proof.close_and_elaborate("f.cnf", "p.lrat");
//     if (!result) std::puts(result.message().c_str());

#ifndef FRAT_HPP
#define FRAT_HPP

#include <initializer_list>
#include <map>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "frat.h"

namespace frat {

// A view for the length of one call: of a vector, std::array or std::span of integers as wide as T,
// of a C array or a braced list, or of {pointer, length}.
template <typename T> class Span {
  template <typename U>
  using IfAlike = typename std::enable_if<std::is_integral<U>::value && sizeof(U) == sizeof(T)>::type;
  template <typename Container>
  using Element = typename std::remove_pointer<decltype(std::declval<const Container &>().data())>::type;

public:
  Span() : data_(nullptr), size_(0) {}
  Span(const std::initializer_list<T> &list) : Span(list.begin(), list.size()) {}
  template <typename U, typename = IfAlike<U>>
  Span(const U *data, size_t size) : data_(reinterpret_cast<const T *>(data)), size_(size) {}
  template <typename U, size_t N, typename = IfAlike<U>> Span(const U (&array)[N]) : Span(&array[0], N) {}
  template <typename Container, typename = IfAlike<Element<Container>>>
  Span(const Container &container) : Span(container.data(), container.size()) {}

  const T *data() const { return data_; }
  size_t size() const { return size_; }

private:
  const T *data_;
  size_t size_;
};

using Lits = Span<int32_t>;
using Hints = Span<int64_t>;

// A string for the length of one call, or nullptr for none.
class Text {
public:
  Text(const char *text = nullptr) : text_(text) {}
  // A std::string or a std::filesystem::path.
  template <typename String, typename = decltype(std::declval<const String &>().c_str())>
  Text(const String &text) : text_(text.c_str()) {}
  operator const char *() const { return text_; }

private:
  const char *text_;
};

// How a job ended. It is true for FRAT_OK. Under the option `axioms`, a refutation may be conditional all the same:
// get("core_axioms") is the number of axioms that it uses.
class Result {
public:
  // Takes the report, and this thread's last error.
  Result(frat_status status, frat_report *report)
      : status_(status), message_(status == FRAT_OK ? "" : frat_last_error()), report_(report, frat_report_free) {}

  // The same, with another message.
  Result saying(std::string message) const {
    Result result(*this);
    result.message_ = std::move(message);
    return result;
  }

  explicit operator bool() const { return status_ == FRAT_OK; }
  frat_status status() const { return status_; }
  const std::string &message() const { return message_; }
  const frat_report *report() const { return report_.get(); }

  // A count of frat_report_get, or 0.
  uint64_t get(Text name) const {
    uint64_t value = 0;
    frat_report_get(report(), name, &value);
    return value;
  }

  // The numbers in the CNF of the clauses that the refutation uses.
  std::vector<uint64_t> core_ids() const {
    size_t n = 0;
    const uint64_t *ids = frat_report_core_ids(report(), &n);
    return std::vector<uint64_t>(ids, ids + n);
  }

private:
  frat_status status_;
  std::string message_;
  std::shared_ptr<frat_report> report_;
};

// A refused setting is remembered by the options, and fails the writer or job that takes them.
class Options {
public:
  Options() {}
  Options(const Options &other)
      : handle_(other.handle_ ? frat_options_copy(other.get()) : nullptr), values_(other.values_) {}
  Options &operator=(Options other) {
    handle_.swap(other.handle_);
    values_.swap(other.values_);
    return *this;
  }

  Options &set(Text name, Text value) {
    frat_options_require(writable(), name, value);
    if (name && value) values_[spelled(name)] = value;
    return *this;
  }

  template <typename Number, typename = typename std::enable_if<std::is_integral<Number>::value>::type>
  Options &set(Text name, Number value) {
    return set(name, std::to_string(value));
  }

  Options &assume(Lits lits) {
    std::string text;
    for (size_t i = 0; i < lits.size(); i++) text += std::to_string(lits.data()[i]) + " ";
    return set("assumptions", text);
  }

  Options &progress(frat_progress callback, void *data) {
    frat_options_set_progress(writable(), callback, data);
    return *this;
  }

  Options &cancel(const frat_cancel *flag) {
    frat_options_set_cancel(writable(), flag);
    return *this;
  }

  // NULL while nothing is set.
  const frat_options *get() const { return handle_.get(); }

private:
  friend class CadicalProof;

  static std::string spelled(Text name) {
    std::string text(name);
    for (char &letter : text) letter = letter == '_' ? '-' : letter;
    return text;
  }

  struct Free {
    void operator()(frat_options *options) const { frat_options_free(options); }
  };

  frat_options *writable() {
    if (!handle_) handle_.reset(frat_options_new());
    return handle_.get();
  }

  std::unique_ptr<frat_options, Free> handle_;
  std::map<std::string, std::string> values_;
};

// A writer that is default-constructed, moved from or closed does nothing, as when proofs are off.
// The destructor closes it; call close() to learn of a failure.
class Writer {
public:
  Writer() {}
  // A null path means a private temporary file.
  explicit Writer(Text path, const Options &options = Options()) { open(frat_open, path, options); }

  static Writer on_descriptor(int fd, const Options &options = Options()) {
    Writer writer;
    writer.open(frat_open_fd, fd, options);
    return writer;
  }

  // One more writer of this proof, for another thread. It must be closed before this one.
  Writer open_thread() {
    frat_writer *other = nullptr;
    frat_open_thread(get(), &other);
    Writer writer;
    writer.handle_.reset(other);
    return writer;
  }
  frat_status import(uint64_t id) { return frat_import(get(), id); }
  uint64_t new_id() { return frat_new_id(get()); }

  frat_status original(uint64_t id, Lits lits) { return frat_original(get(), id, lits.data(), lits.size()); }
  frat_status add(uint64_t id, Lits lits, Hints hints = Hints()) {
    return frat_add(get(), id, lits.data(), lits.size(), hints.data(), hints.size());
  }
  frat_status add_pr(uint64_t id, Lits lits, Lits witness, Hints hints = Hints()) {
    return frat_add_pr(get(), id, lits.data(), lits.size(), witness.data(), witness.size(), hints.data(), hints.size());
  }
  // The pairs are from, to, from, to and so on. An odd one out is FRAT_MISUSE.
  frat_status add_sr(uint64_t id, Lits lits, Lits witness, Lits pairs, Hints hints = Hints()) {
    return frat_add_sr(get(), id, lits.data(), lits.size(), witness.data(), witness.size(),
                       pairs.size() % 2 ? nullptr : pairs.data(), (pairs.size() + 1) / 2, hints.data(), hints.size());
  }
  frat_status replace(uint64_t id, Lits lits, Hints hints = Hints()) {
    return frat_replace(get(), id, lits.data(), lits.size(), hints.data(), hints.size());
  }
  // frat_delete, and frat_delete_id.
  frat_status remove(uint64_t id, Lits lits) { return frat_delete(get(), id, lits.data(), lits.size()); }
  frat_status remove(uint64_t id) { return frat_delete_id(get(), id); }
  // The ids are from, to, from, to and so on. An odd one out is FRAT_MISUSE.
  frat_status reloc(Span<uint64_t> ids) {
    return ids.size() % 2 ? frat_reloc(get(), nullptr, ids.size()) : frat_reloc(get(), ids.data(), ids.size() / 2);
  }
  frat_status finalize(uint64_t id, Lits lits) { return frat_finalize(get(), id, lits.data(), lits.size()); }

  frat_status xor_original(uint64_t id, Lits lits) { return frat_xor_original(get(), id, lits.data(), lits.size()); }
  frat_status xor_add(uint64_t id, Lits lits, Hints xors = Hints()) {
    return frat_xor_add(get(), id, lits.data(), lits.size(), xors.data(), xors.size());
  }
  frat_status xor_from_clauses(uint64_t id, Lits lits, Hints clauses = Hints()) {
    return frat_xor_from_clauses(get(), id, lits.data(), lits.size(), clauses.data(), clauses.size());
  }
  frat_status add_from_xors(uint64_t id, Lits lits, Hints xors = Hints()) {
    return frat_add_from_xors(get(), id, lits.data(), lits.size(), xors.data(), xors.size());
  }
  frat_status xor_delete(uint64_t id, Lits lits) { return frat_xor_delete(get(), id, lits.data(), lits.size()); }
  frat_status xor_finalize(uint64_t id, Lits lits) { return frat_xor_finalize(get(), id, lits.data(), lits.size()); }

  frat_status original_lits(Lits lits) { return frat_original_lits(get(), lits.data(), lits.size()); }
  frat_status add_lits(Lits lits) { return frat_add_lits(get(), lits.data(), lits.size()); }
  frat_status add_lits(Lits lits, Span<uint32_t> keys) {
    return frat_add_lits_hinted(get(), lits.data(), lits.size(), keys.data(), keys.size());
  }
  frat_status remove_lits(Lits lits) { return frat_delete_lits(get(), lits.data(), lits.size()); }

  frat_status query(Lits assumptions = Lits()) { return frat_query(get(), assumptions.data(), assumptions.size()); }
  frat_status conclude_unsat(Lits failed = Lits(), Hints hints = Hints()) {
    return frat_conclude_unsat(get(), failed.data(), failed.size(), hints.data(), hints.size());
  }
  frat_status conclude_sat(Lits model) { return frat_conclude_sat(get(), model.data(), model.size()); }
  frat_status conclude_unknown() { return frat_conclude_unknown(get()); }
  Result wait() {
    frat_report *report = nullptr;
    frat_status status = frat_wait(get(), &report);
    return Result(status, report);
  }

  frat_status comment(Text text) { return frat_comment(get(), text); }
  frat_status tag(uint64_t tag) { return frat_tag(get(), tag); }
  frat_status flush() { return frat_flush(get()); }

  Result close() {
    frat_status status = frat_close(handle_.release());
    return Result(status, status == FRAT_OK ? nullptr : frat_last_report());
  }

  // While nothing is set in `options`, those of the writer apply.
  Result close_and_elaborate(Text cnf = nullptr, Text lrat = nullptr, const Options &options = Options()) {
    frat_report *report = nullptr;
    frat_status status = frat_close_and_elaborate(handle_.release(), cnf, lrat, options.get(), &report);
    return Result(status, report);
  }

  frat_writer *get() const { return handle_.get(); }

private:
  struct Close {
    void operator()(frat_writer *writer) const { frat_close(writer); }
  };

  template <typename Open, typename Target> void open(Open function, Target target, const Options &options) {
    frat_writer *writer = nullptr;
    function(target, options.get(), &writer);
    handle_.reset(writer);
  }

  std::unique_ptr<frat_writer, Close> handle_;
};

inline uint32_t clause_key(Lits lits) { return frat_clause_key(lits.data(), lits.size()); }

// Runs any job of frat.h: frat::run(frat_from_drat, options, "f.cnf", "p.drat", "p.frat").
template <typename Job, typename... Paths> Result run(Job job, const Options &options, const Paths &...paths) {
  frat_report *report = nullptr;
  frat_status status = job(Text(paths)..., options.get(), &report);
  return Result(status, report);
}

inline Result elaborate(Text proof, Text cnf = nullptr, Text lrat = nullptr, const Options &options = Options()) {
  return run(frat_elaborate, options, proof, cnf, lrat);
}

// One stage of a proof: the formula that the stage starts from, and its steps.
struct Stage {
  std::string proof, cnf;
};

// frat::elaborate_stages({{"sbva.drat", "f.cnf"}, {"kissat.drat", "simplified.cnf"}}, "p.lrat")
inline Result elaborate_stages(const std::vector<Stage> &stages, Text lrat = nullptr,
                               const Options &options = Options()) {
  std::vector<const char *> proofs, cnfs;
  for (const Stage &stage : stages) {
    proofs.push_back(stage.proof.c_str());
    cnfs.push_back(stage.cnf.c_str());
  }
  frat_report *report = nullptr;
  frat_status status = frat_elaborate_stages(proofs.data(), cnfs.data(), stages.size(), lrat, options.get(), &report);
  return Result(status, report);
}

inline Result check(Text cnf, Text lrat, const Options &options = Options()) {
  return run(frat_check, options, cnf, lrat);
}

inline Result lift(Text cnf, Text part, Text lrat, uint64_t first_id, Span<uint64_t> deleted, const Options &options) {
  frat_report *report = nullptr;
  frat_status status = frat_lift(cnf, part, lrat, first_id, deleted.data(), deleted.size(), options.get(), &report);
  return Result(status, report);
}
inline Result lint(Text proof, Text cnf = nullptr, const Options &options = Options()) {
  return run(frat_lint, options, proof, cnf);
}

inline Result check_queries(Text log, Text icnf = nullptr, const Options &options = Options()) {
  return run(frat_check_queries, options, log, icnf);
}

inline Result check_model(Text cnf, Text solution, const Options &options = Options()) {
  return run(frat_check_model, options, cnf, solution);
}

} // namespace frat

#endif
