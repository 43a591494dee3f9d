# Warnings about input that is allowed, but is probably not what was meant. The library decides, and words them.

# `what` names the column in messages. Only text and factors can be misspelt, so other columns pass.
warn_of_labels <- function(labels, what, kind) {
  if (is.character(labels) || is.factor(labels)) {
    code <- match(kind, c("covariate", "group", "id")) - 1L
    found <- call_library("label_warnings", name = what, labels = as.character(labels), kind = code)
    # The library counts rows from 0.
    from_one <- function(row) sprintf("%.0f", row + 1)
    warn_of_input(replace_numbers(sentences(found$warnings), "\\bin row \\K[0-9]+", from_one))
  }
}

warn_of_data <- function(problem) {
  found <- call_library("data_warnings", problem)
  warn_of_input(in_users_terms(sentences(found$warnings), problem$model$ids, problem$clock))
}

sentences <- function(bytes) {
  text <- rawToChar(bytes)
  Encoding(text) <- "UTF-8"
  strsplit(text, "\n", fixed = TRUE)[[1]]
}

warn_of_input <- function(texts) {
  for (text in texts) {
    warn(text, class = "epismc_suspect_input")
  }
}
