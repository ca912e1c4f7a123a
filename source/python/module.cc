// The compiled part of the Python package. Numbers cross as lists and texts as bytes, so that it
// depends on no version of NumPy, and on no encoding of a file's name.

#include <pybind11/stl.h>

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

void define_errors(py::module_& module) {
  static PyObject* const input_error = PyErr_NewExceptionWithDoc(
      "orcon.InputError", "Bad input. The message names its place, its cause and a remedy.",
      PyExc_ValueError, nullptr);
  module.attr("InputError") = py::handle(input_error);
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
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
      .def("times", [](const Answer& own) { return own.horizon ? times_of(own.grid) : Numbers(); })
      .def("controls",
           [](const Answer& own) { return rows_of(own.course ? own.course->controls : Matrix()); })
      .def("sensors", [](const Answer& own) {
        return rows_of(own.course && own.course->simulation ? own.course->simulation->sensors
                                                            : Matrix());
      });
}

Names sensor_names(const Session& session) {
  Names names;
  if (!session.job().heat) return names;
  for (const Sensor& sensor : session.job().heat->sensors) names.push_back(sensor.name.value);
  return names;
}

void define_session(py::module_& module) {
  using Holder = std::unique_ptr<Session, Retire>;
  py::class_<Session, Holder>(module, "Session", "A job whose model is built once.")
      .def(py::init([](const std::string& file, const Names& overrides) {
        return Holder(called([&](const Audience& audience) {
                        return std::make_unique<Session>(file, overrides, audience);
                      }).release());
      }))
      .def("controls",
           [](const Session& own) { return own.job().heat ? own.job().names : Names(); })
      .def("sensors", sensor_names)
      .def("warnings",
           [](const Session& own) {
             Names texts = own.warnings();
             for (std::string& text : texts) text = as_utf8(text);
             return texts;
           })
      .def("times",
           [](const Session& own) {
             return called([&](const Audience&) { return times_of(own.grid()); });
           })
      .def("solve",
           [](Session& own, std::optional<double> effort, const py::object& print) {
             return called([&](const Audience& audience) { return own.solve(effort, audience); },
                           print);
           })
      .def("simulate",
           [](Session& own, const std::map<std::string, Numbers>& given,
              const std::map<std::string, double>& durations, const py::object& print) {
             std::map<std::string, Vector> controls;
             for (const auto& [name, values] : given) controls[name] = to_vector(values);
             return called(
                 [&](const Audience& audience) {
                   return own.simulate(controls, durations, audience);
                 },
                 print);
           })
      .def("fit",
           [](Session& own, const py::object& print) {
             return called([&](const Audience& audience) { return own.fit(audience); }, print);
           })
      .def("with_constants",
           [](const Session& own, const std::map<std::string, double>& constants) {
             return Holder(called([&](const Audience& audience) {
                             return std::make_unique<Session>(own, constants, audience);
                           }).release());
           })
      .def("report",
           [](const Session& own, const Answer& answer) {
             return py::bytes(called([&](const Audience&) { return own.report(answer); }));
           })
      .def("write",
           [](Session& own, const Answer& answer, const std::string& folder) {
             call_from_python(py::none(), [&](const Audience& audience) {
               own.write(answer, folder, audience);
             });
           })
      .def("advance",
           [](Session& own, const Answer& answer, const Names& names, long steps) {
             call_from_python(py::none(), [&](const Audience& audience) {
               own.advance(answer, names, steps, audience);
             });
           })
      .def("observe",
           [](Session& own, const std::map<std::string, double>& readings) {
             call_from_python(py::none(), [&](const Audience&) { own.observe(readings); });
           })
      .def("set_table",
           [](Session& own, const std::string& name, const Numbers& times, const Numbers& values) {
             call_from_python(py::none(),
                              [&](const Audience&) { own.set_table(name, times, values); });
           })
      .def("state_space", [](Session& own) {
        const auto [system, varies] = called([&](const Audience& audience) {
          StateSpace found = own.state_space(audience);
          return std::pair(std::move(found), own.varies_in_time());
        });
        return std::tuple(rows_of(system.rates), rows_of(system.inputs), rows_of(system.outputs),
                          rows_of(system.feedthrough), varies);
      });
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
