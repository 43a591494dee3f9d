# Runs the vignettes' samplers, which take minutes, so that building the package does not. Run it in bindings/r.
# usage: Rscript scripts/precompute.R [sis] [hagelloch] [readme]
wanted <- commandArgs(trailingOnly = TRUE)
if (length(wanted) == 0) {
  wanted <- c("sis", "hagelloch", "readme")
}

for (name in setdiff(wanted, "readme")) {
  knitr::opts_chunk$set(
    collapse = TRUE,
    comment = "#>",
    error = FALSE,
    fig.path = paste0("figures/", name, "-"),
    fig.width = 7,
    fig.height = 3.8,
    dpi = 96,
    small_margins = TRUE
  )
  knitr::knit_hooks$set(small_margins = function(before) if (before) par(mar = c(4, 4.2, 1, 1)))
  options(width = 90)
  withr::with_dir("vignettes", knitr::knit(paste0(name, ".Rmd.orig"), paste0(name, ".Rmd"), envir = new.env()))
}

# The README's plot comes from the README's own R code.
if ("readme" %in% wanted) {
  readme <- readLines("../../README.md")
  first <- match("```r", readme)
  code <- readme[(first + 1):(first + match("```", readme[-seq_len(first)]) - 1)]
  png("../../docs/forecast.png", width = 840, height = 420, res = 110)
  par(mar = c(4, 4.2, 1, 1))
  eval(parse(text = code[!grepl("install_git", code)]))
  dev.off()
}
