# Reads tests of single agents.

# The `time`, `subject` and `value` of each result, and its `row` and `place`. A row without a result is no test.
result_rows <- function(tests, name, ids, id = "id") {
  names <- c("positive", "result")
  codes <- required_column(check_frame(tests, name), names, name)
  positive <- test_results(codes, value_labels(tests[[column_name(tests, names, name)]]), row_of(name))
  rows <- which(!is.na(positive))
  place <- function(index) row_of(name)(rows[index])
  list(
    time = as_times(time_column(tests, name)[rows], place),
    subject = match_agents(required_column(tests, id, name)[rows], ids, place) - 1L,
    value = positive[rows],
    row = rows,
    place = place
  )
}

# The tests of a preset, which bring their own accuracy: the columns that the library takes, and each one's `row`.
test_rows <- function(tests, ids) {
  if (is.null(tests) || identical(dim(tests), c(0L, 0L))) {
    tests <- data.frame(time = 0, id = 0, positive = NA, sensitivity = 1, specificity = 1)
  }
  read <- result_rows(tests, "`tests`", ids)
  accuracy <- function(name) {
    as_probabilities(required_column(tests, name, "`tests`")[read$row], read$place, paste("the", name))
  }
  list(
    time = read$time,
    agent = read$subject,
    positive = read$value,
    sensitivity = accuracy("sensitivity"),
    specificity = accuracy("specificity"),
    row = read$row
  )
}

result_words <- list(
  positive = c("1", "true", "t", "yes", "y", "positive", "pos", "p", "+", "+ve", "detected", "reactive"),
  negative = c("0", "false", "f", "no", "n", "negative", "neg", "-", "-ve", "not detected", "non-reactive"),
  none = c(NA, "na", "n/a", "#n/a", "nan", ".", "missing", "not tested", "not done")
)

unclear_results <- c("inconclusive", "indeterminate", "equivocal", "invalid", "pending", "unknown", "don't know")

# 1, 0 or NA. `labels` are what a file from SPSS, Stata or SAS calls the results.
test_results <- function(results, labels, place) {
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
