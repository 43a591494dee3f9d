dates <- as.Date("2024-03-01") + c(0, 1, 3, 4)
values <- c(1, 2, 3, 1)
likelihood <- function(counts, ..., tests = NULL) exact_log_likelihood(small_model(...), counts, small_theta, tests)
expected <- small_exact()$log_likelihood
expect_read <- function(...) testthat::expect_equal(testthat::expect_silent(likelihood(...)), expected)

test_that("a vector named by times is put on those times", {
  expect_read(tapply(values, dates, sum))
  expect_read(rev(stats::setNames(values, dates)))
  expect_read(c(`3` = 3, `0` = 1, `4` = 1, `1` = 2))
  expect_read(rowsum(values, format(dates)))
  expect_read(xtabs(values ~ dates))
  expect_equal(expect_suspect(likelihood(table(rep(dates, values))), "after a gap"), expected)
  expect_equal(likelihood(table(c(1, 1, 2))), small_exact(c(NA, 2, 1))$log_likelihood)
  expect_refusal(likelihood(stats::setNames(1:2, dates[c(1, 1)])), "the same time, 2024-03-01")
})

test_that("other names leave a vector in its order, with a warning if they may be times", {
  expect_read(stats::setNames(small_counts, letters[1:5]))
  expect_read(stats::setNames(small_counts, paste("day", 1:5)))
  expect_read(stats::setNames(small_counts, 0:4))
  expect_read(stats::setNames(small_counts, dates[1] + 0:4), start = 10)
  expect_read(ts(small_counts))
  expect_read(ts(small_counts, start = 2020, frequency = 52))
  doubtful <- list(1:5, 2017:2021, sort(month.name[1:5]), paste("week", c(1, 10, 2, 3, 4)), sprintf("0%d/03/2024", 1:5))
  for (labels in doubtful) {
    found <- expect_suspect(likelihood(stats::setNames(small_counts, labels)), "read by position")
    expect_equal(found, expected)
  }
})

test_that("numbers still count from the first element of a vector named by dates", {
  tests <- data.frame(time = 2, id = 1, positive = TRUE, sensitivity = 0.9, specificity = 0.8)
  named <- stats::setNames(small_counts, dates[1] + 0:4)
  expect_equal(likelihood(named, tests = tests), likelihood(small_counts, tests = tests))
})

test_that("a multiplier named by dates needs a start to go by them", {
  named <- stats::setNames(c(0.5, 0.2), dates[1:2])
  expect_equal(small_model(multiplier = named, start = dates[1] - 1)$multiplier, c(1, 0.5, 0.2))
  expect_equal(expect_suspect(small_model(multiplier = named), "no `start`")$multiplier, c(0.5, 0.2))
})

test_that("columns are found whatever their case and spaces, and empty rows are passed over", {
  expect_read(read.csv(text = c(" Date ,COUNT ", paste0(dates, ",", values), ",")))
  expect_read(data.frame(Time = c(0, NA, 1, 3, 4), Count = c(1, NA, 2, (0.1 + 0.2) * 10, 1)))
  expect_refusal(likelihood(data.frame(time = c(NA, 0, 1), count = c(NA, 1, -1))), "row 3 of `counts`")
  expect_refusal(likelihood(data.frame(time = c(NA, 0, 0), count = c(NA, 1, 1))), "rows 2 and 3 of `counts`")
  expect_suspect(likelihood(data.frame(time = 0:1, count = NA)), "every count is NA")
})

test_that("the classes of common readers are read", {
  for (package in c("bit64", "data.table", "haven", "readr")) skip_if_not_installed(package)
  text <- paste(c("date,count", paste0(dates[1] + 0:4, ",", small_counts)), collapse = "\n")
  expect_read(data.table::fread(text = text))
  expect_read(readr::read_csv(I(text), show_col_types = FALSE))
  expect_read(data.frame(time = bit64::as.integer64(0:4), count = bit64::as.integer64(small_counts)))
  expect_read(haven::labelled_spss(c(1, 2, 99, 3, 1), c(unknown = 99), na_values = 99))
})

test_that("dates that headed the columns of a file are read", {
  expect_read(unlist(read.csv(text = c(toString(dates), toString(values)))))
})

test_that("a table without times says what it has", {
  expect_refusal(likelihood(read.csv(text = c("date;count", "2024-03-01;1"))), "another separator")
  expect_silent(expect_refusal(likelihood(data.frame(day = 1, count = 1)), "its columns are \"day\", \"count\""))
  expect_refusal(likelihood(data.frame()), "it has no columns")
})

test_that("a labelled code among quantities is warned of", {
  skip_if_not_installed("haven")
  coded <- haven::labelled(values, c(unknown = 3))
  expect_suspect(likelihood(data.frame(date = dates, count = coded)), "row 3 of `counts`: the count is 3, a code for")
  expect_suspect(small_model(multiplier = coded), "element 3 of `multiplier`")
  expect_suspect(agent_model("sis", 4, infection = coded, transmission = "exponential"), "element 3 of `infection`")
  expect_suspect(small_model(network = data.frame(from = 1:4, to = c(2:4, 1), weight = coded)), "row 3 of `network`")
  expect_read(haven::labelled(small_counts, c(unknown = 99, `1` = 1)))
})

test_that("a zoo series goes by its index", {
  skip_if_not_installed("zoo")
  for (index in list(dates, as.POSIXct(format(dates), tz = "Asia/Tokyo"), c(0, 1, 3, 4))) {
    expect_read(zoo::zoo(values, index))
  }
})
