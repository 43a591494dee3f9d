# Reads tests of single agents.

# The columns that the library takes, and the `row` that each test came from. A row without a result is no test.
test_rows <- function(tests, ids) {
  if (is.null(tests) || identical(dim(tests), c(0L, 0L))) {
    tests <- data.frame(time = 0, id = 0, positive = NA, sensitivity = 1, specificity = 1)
  }
  if (!is.data.frame(tests)) {
    abort("`tests` is ", shown(tests), ", not a data frame")
  }
  names <- c("positive", "result")
  codes <- required_column(tests, names, "`tests`")
  positive <- test_results(codes, value_labels(tests[[column_name(tests, names, "`tests`")]]))
  rows <- which(!is.na(positive))
  place <- function(index) row_of("`tests`")(rows[index])
  column <- function(name) required_column(tests, name, "`tests`")[rows]
  list(
    time = as_times(time_column(tests, "`tests`")[rows], place),
    agent = match_agents(column("id"), ids, place) - 1L,
    positive = positive[rows],
    sensitivity = as_probabilities(column("sensitivity"), place, "the sensitivity"),
    specificity = as_probabilities(column("specificity"), place, "the specificity"),
    row = rows
  )
}

result_words <- list(
  positive = c("1", "true", "t", "yes", "y", "positive", "pos", "p", "+", "+ve", "detected", "reactive"),
  negative = c("0", "false", "f", "no", "n", "negative", "neg", "-", "-ve", "not detected", "non-reactive"),
  none = c(NA, "na", "n/a", "#n/a", "nan", ".", "missing", "not tested", "not done")
)

unclear_results <- c("inconclusive", "indeterminate", "equivocal", "invalid", "pending", "unknown", "don't know")

# 1, 0 or NA. `labels` are what a file from SPSS, Stata or SAS calls the results.
test_results <- function(results, labels) {
  place <- row_of("`tests`")
  words <- replace(tolower(trimmed(results)), is_blank(results), NA)
  words <- sub("^([01])[.]0+$", "\\1", words)
  labels <- rep_len(tolower(trimmed(labels)), length(words))
  # A label outranks its code: surveys use 1 and 2, in either order.
  is_telling <- labels %in% c(unlist(result_words), unclear_results)
  by_label <- !is.na(words) & !is.na(labels) & (is_telling | !words %in% c("0", "1"))
  words[by_label] <- labels[by_label]
  why <- "not TRUE or FALSE, 1 or 0, or a word such as \"positive\" or \"negative\": make it NA if there is no result"
  refuse_any(!words %in% unlist(result_words), if (any(by_label)) words else results, place, "`positive`", why)
  why <- "which could mean negative or no result: write FALSE or NA"
  refuse_any(words %in% "-" & !"+" %in% words & !all(words %in% c("-", NA)), results, place, "`positive`", why)
  ifelse(words %in% result_words$none, NA_integer_, as.integer(words %in% result_words$positive))
}
