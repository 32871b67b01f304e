feint_test(ready_scenarios_test
  SOURCES car_and_omni_test.cc crowd.cc diff_drive_test.cc driving.cc ready_scenarios_test.cc
          real_base.cc real_bases_test.cc
  LIBRARIES feint_simulation)
set_target_properties(ready_scenarios_test PROPERTIES UNITY_BUILD OFF)
