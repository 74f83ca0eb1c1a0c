# The static library, its public headers and the package that find_package(dualmatch) reads.

include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/dualmatch")
install(TARGETS dualmatch EXPORT dualmatch-targets)
install(DIRECTORY cpp/include/dualmatch TYPE INCLUDE)
install(EXPORT dualmatch-targets NAMESPACE dualmatch:: DESTINATION "${package_dir}")
write_basic_package_version_file(dualmatch-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/dualmatch-config.cmake "${PROJECT_BINARY_DIR}/dualmatch-config-version.cmake"
        DESTINATION "${package_dir}")
install(FILES LICENSE third_party/licenses/Eigen.txt third_party/licenses/LEMON.txt
        DESTINATION "${CMAKE_INSTALL_DATADIR}/licenses/dualmatch")
