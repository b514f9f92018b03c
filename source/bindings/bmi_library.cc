#include <dwe/bindings/bmi_model.h>

// The two functions that NextGen looks up.
extern "C"
{
  dwe::BmiModel *bmi_model_create()
  {
    return new dwe::BmiModel;
  }

  void bmi_model_destroy(dwe::BmiModel *model)
  {
    delete model;
  }
}
