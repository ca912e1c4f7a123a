find_path(BONMIN_INCLUDE_DIR BonCbc.hpp PATH_SUFFIXES coin-or coin REQUIRED)
add_executable(orcon_peers peers.cc binary_forms.cc bonmin.cc product_form.cc)
target_include_directories(orcon_peers SYSTEM PRIVATE ${BONMIN_INCLUDE_DIR})
target_link_libraries(orcon_peers PRIVATE orcon_link_order orcon_jobs orcon_deal_ii
                      bonmin Cbc Cgl OsiClp Osi Clp CoinUtils Ipopt::Ipopt)
