// The compiled part of the Python package. Numbers cross as lists and texts as bytes, so that it
// depends on no version of NumPy, and on no encoding of a file's name.

#include <pybind11/stl.h>

#include "input/state_file.h"
#include "model/fem/library_errors.h"
#include "output/tables.h"
#include "python/calls.h"
#include "text/words.h"

namespace orcon::python {
namespace {

namespace py = pybind11;
using Numbers = std::vector<double>;
using Names = std::vector<std::string>;

std::vector<Numbers> rows_of(const Matrix& matrix) {
  std::vector<Numbers> rows;
  for (const auto& row : matrix.rowwise()) rows.emplace_back(row.begin(), row.end());
  return rows;
}

Numbers times_of(const TimeGrid& grid) {
  Numbers times(grid.nodes());
  for (int node = 0; node < grid.nodes(); ++node) times[node] = grid.time(node);
  return times;
}

template <typename Task>
auto called(const Task& task, const py::object& print = py::none()) {
  std::optional<decltype(task(Audience()))> value;
  call_from_python(print, [&](const Audience& audience) { value.emplace(task(audience)); });
  return std::move(*value);
}

void call_quietly(const std::function<void(const Audience&)>& task) {
  call_from_python(py::none(), task);
}

Numbers list_of(const Vector& values) { return {values.begin(), values.end()}; }

std::map<std::string, Vector> vectors_of(const std::map<std::string, Numbers>& lists) {
  std::map<std::string, Vector> vectors;
  for (const auto& [name, values] : lists) vectors[name] = to_vector(values);
  return vectors;
}

Names in_utf8(Names texts) {
  for (std::string& text : texts) text = as_utf8(text);
  return texts;
}

Names sensor_names(const Job& job) { return job.state ? job.state->sensors : Names(); }

/// As in LoopState.
Numbers start_date_of(const Job& job) {
  const std::optional<StartDate>& date = job.parameters.start_date;
  if (!date || !date->has_year) return job.state ? job.state->start_date : Numbers();
  return date->offset ? Numbers{date->local_time, *date->offset} : Numbers{date->local_time};
}

void define_errors(py::module_& module) {
  static PyObject* const input_error = PyErr_NewExceptionWithDoc(
      "orcon.InputError", "Bad input. The message names its place, its cause and a remedy.",
      PyExc_ValueError, nullptr);
  static PyObject* const missing_file = PyErr_NewExceptionWithDoc(
      "orcon.MissingFileError", "An InputError that is also a FileNotFoundError.",
      py::make_tuple(py::handle(PyExc_FileNotFoundError), py::handle(input_error)).ptr(), nullptr);
  module.attr("InputError") = py::handle(input_error);
  module.attr("MissingFileError") = py::handle(missing_file);
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const MissingFile& error) {
      PyErr_SetString(missing_file, as_utf8(error.what()).c_str());
    } catch (const InputError& error) {
      PyErr_SetString(input_error, as_utf8(error.what()).c_str());
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const py::builtin_exception&) {
      throw;
    } catch (const std::exception& error) {
      PyErr_SetString(PyExc_RuntimeError, as_utf8(message_of(error)).c_str());
    }
  });
}

void define_answer(py::module_& module) {
  py::class_<Answer>(module, "Answer", "A result of a session.")
      .def("summary", [](const Answer& own) { return py::bytes(summary_json(own.outcome)); })
      .def("times",
           [](const Answer& own) { return own.job->heat ? times_of(own.grid) : Numbers(); })
      .def("start_date", [](const Answer& own) { return start_date_of(*own.job); })
      .def("control_names",
           [](const Answer& own) { return own.job->heat ? own.job->names : Names(); })
      .def("sensor_names", [](const Answer& own) { return sensor_names(*own.job); })
      .def("controls", [](const Answer& own) { return rows_of(own.controls); })
      .def("sensors", [](const Answer& own) {
        return rows_of(own.course && own.course->simulation ? own.course->simulation->sensors
                                                            : Matrix());
      });
  module.def("write_files", [](const Files& files, bool is_feasible, const std::string& folder) {
    call_quietly([&](const Audience&) { write_files(files, is_feasible, folder); });
  });
  module.def("time_of_state", [](const std::string& bytes, const std::string& file) {
    return read_state(bytes, file).time;
  });
}

using Holder = std::unique_ptr<Session, Retire>;

/// A getter takes its turn too, since another thread may be changing the session.
template <typename Getter>
auto in_turn(Getter getter) {
  return
      [getter](const Session& own) { return called([&](const Audience&) { return getter(own); }); };
}

void define_runs(py::class_<Session, Holder>& session) {
  session
      .def(py::init([](const std::string& file, const std::optional<std::string>& text,
                       const Names& overrides, const std::optional<std::string>& state) {
        return Holder(called([&](const Audience& audience) {
                        return std::make_unique<Session>(
                            file, text, overrides,
                            state ? std::make_shared<LoopState>(read_state(*state, "state"))
                                  : nullptr,
                            audience);
                      }).release());
      }))
      .def("warnings", in_turn([](const Session& own) { return in_utf8(own.warnings()); }))
      .def("times",
           in_turn([](const Session& own) { return times_of(own.scenario("times").time); }))
      .def("start_date", in_turn([](const Session& own) { return start_date_of(own.job()); }))
      .def("contents",
           [](const Session& own) {
             const auto [text, state] = called([&](const Audience&) {
               const Job& job = own.job();
               return std::pair(job.parameters.text({"Time/State"}),
                                job.state ? state_bytes(*job.state) : "");
             });
             return std::pair(py::bytes(text), py::bytes(state));
           })
      .def("set",
           [](Session& own, const Names& overrides) {
             call_quietly([&](const Audience& audience) { own.set(overrides, audience); });
           })
      .def("solve",
           [](Session& own, std::optional<double> effort, const py::object& print) {
             return called([&](const Audience& audience) { return own.solve(effort, audience); },
                           print);
           })
      .def("simulate",
           [](Session& own, const std::map<std::string, Numbers>& controls,
              const std::map<std::string, double>& durations, const py::object& print) {
             return called(
                 [&](const Audience& audience) {
                   return own.simulate(vectors_of(controls), durations, audience);
                 },
                 print);
           })
      .def("fit",
           [](Session& own, const py::object& print) {
             return called([&](const Audience& audience) { return own.fit(audience); }, print);
           })
      .def("report",
           [](const Session& own, const Answer& answer) {
             return py::bytes(called([&](const Audience&) { return own.report(answer); }));
           })
      .def("files",
           [](const Session& own, const Answer& answer) {
             std::vector<std::pair<std::string, py::bytes>> files;
             for (const auto& [name, content] :
                  called([&](const Audience&) { return own.files(answer); }))
               files.emplace_back(name, content);
             return files;
           })
      .def("write", [](Session& own, const Answer& answer, const std::string& folder) {
        call_quietly([&](const Audience& audience) { own.write(answer, folder, audience); });
      });
}

void define_loop(py::class_<Session, Holder>& session) {
  session
      .def(
          "advance",
          [](Session& own, const Names& names, const Numbers& times,
             const std::vector<Numbers>& rows, int modes, const Answer* answer,
             const std::map<std::string, Numbers>& applied, long steps) {
            GivenPlan plan{names, times, Matrix(rows.size(), times.size()), modes};
            for (int k = 0; k < length(rows); ++k) {
              if (rows.size() != names.size() || rows[k].size() != times.size() || times.size() < 2)
                throw py::value_error("advance: the result's controls and times do not match");
              plan.controls.row(k) = to_vector(rows[k]);
            }
            call_quietly([&](const Audience& audience) {
              own.advance(plan, answer, vectors_of(applied), steps, audience);
            });
          })
      .def("observe",
           [](Session& own, const std::map<std::string, double>& readings) {
             call_quietly([&](const Audience&) { own.observe(readings); });
           })
      .def("estimate",
           [](Session& own, const std::map<std::string, double>& readings) {
             return called([&](const Audience& audience) {
               const Estimate found = own.estimate(readings, audience);
               return std::tuple(own.job().state->belief.unknowns, list_of(found.values),
                                 list_of(found.value_deviations), sensor_names(own.job()),
                                 list_of(found.readings), list_of(found.reading_deviations),
                                 found.rejected, in_utf8(found.warnings));
             });
           })
      .def("set_table",
           [](Session& own, const std::string& name, const Numbers& times, const Numbers& values,
              const Numbers& start_date) {
             call_quietly([&](const Audience& audience) {
               own.set_table(name, times, values, start_date, audience);
             });
           })
      .def("state_space", [](Session& own) {
        return called([&](const Audience& audience) {
          const StateSpace system = own.state_space(audience);
          return std::tuple(std::vector{rows_of(system.rates), rows_of(system.inputs),
                                        rows_of(system.outputs), rows_of(system.feedthrough)},
                            list_of(system.state), own.job().names, system.disturbances,
                            list_of(system.present_disturbances), system.sensors,
                            own.varies_in_time());
        });
      });
}

void define_session(py::module_& module) {
  py::class_<Session, Holder> session(module, "Session", "A job whose model is built once.");
  define_runs(session);
  define_loop(session);
}

}  // namespace
}  // namespace orcon::python

PYBIND11_MODULE(_core, module) {
  module.doc() = "The compiled part of orcon. Use the package itself.";
  module.attr("version") = ORCON_VERSION;
  pybind11::module_::import("atexit").attr("register")(
      pybind11::cpp_function(orcon::python::end_other_calls));
  orcon::python::define_errors(module);
  orcon::python::define_answer(module);
  orcon::python::define_session(module);
}
