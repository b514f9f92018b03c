# The two ways in from other programs. Each holds the whole library, and exports only its entry points.
add_library(dwe_bmi_model OBJECT bmi_model.cc bmi_grids.cc)
target_link_libraries(dwe_bmi_model PRIVATE dwe_settings)

add_library(dwe_bmi SHARED bmi_library.cc)
set_target_properties(dwe_bmi PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(bindings dwe_bmi)

if(DWE_PYTHON_MODULE)
  set(Python_EXECUTABLE ${DWE_PYTHON})
  find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 2.10 CONFIG REQUIRED)
  Python_add_library(dwe_python MODULE WITH_SOABI python_module.cc python_bmi.cc)
  target_link_libraries(dwe_python PRIVATE pybind11::headers)
  set(package ${PROJECT_BINARY_DIR}/python/dwe)
  set_target_properties(dwe_python PROPERTIES
    OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden)
  file(GLOB files CONFIGURE_DEPENDS dwe/*.py dwe/*.pyi dwe/py.typed)
  file(MAKE_DIRECTORY ${package})
  foreach(file IN LISTS files)
    configure_file(${file} ${package}/ COPYONLY)
  endforeach()
  list(APPEND bindings dwe_python)
endif()

foreach(target IN LISTS bindings)
  target_link_libraries(${target} PRIVATE dwe_bmi_model dwe dwe_settings)
  # TBB's workers and the exit handlers run our code, so it must stay when a host closes it.
  target_link_options(${target} PRIVATE LINKER:--exclude-libs,libdwe.a LINKER:-z,nodelete)
  set_target_properties(${target} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)
endforeach()
