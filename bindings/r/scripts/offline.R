# R CMD check looks for dependency cycles in the online index of packages. An empty one spares it the network.
local({
  index <- file.path(tempdir(), "src", "contrib")
  dir.create(index, recursive = TRUE, showWarnings = FALSE)
  file.create(file.path(index, "PACKAGES"))
  options(repos = c(CRAN = paste0("file://", tempdir())))
})
