for (package in c("bit64", "haven", "tibble", "units")) skip_if_not_installed(package)

numbers <- function(values) as_numbers(values, row_of("`data`"), "the value")

test_that("each reader's numbers, and its mark of a missing one, are read", {
  forms <- list(
    bit64::as.integer64(c(20, NA, 3)),
    I(bit64::as.integer64(c(20, NA, 3))),
    haven::labelled(c(20, haven::tagged_na("a"), 3), c(refused = haven::tagged_na("a"))),
    haven::labelled_spss(c(20, 99, 3), c(unknown = 99), na_values = 99),
    haven::labelled_spss(c(20, -8, 3), na_range = c(-9, -1)),
    haven::labelled_spss(c("20", "X", "3"), na_values = "X"),
    units::set_units(c(20, NA, 3), "kg"),
    as.difftime(24 * c(20, NA, 3), units = "hours"),
    scale(c(20, NA, 3), FALSE, FALSE),
    tibble::tibble(x = c(20, NA, 3)),
    ordered(c(20, NA, 3)),
    addNA(factor(c(20, NA, 3))),
    c(" 2e1", "", "3.0\u00a0"),
    c("20", "NA", "3")
  )
  for (values in forms) {
    expect_equal(numbers(values), c(20, NA, 3))
  }
  expect_equal(numbers(c(TRUE, NA, FALSE)), c(1, NA, 0))
})

test_that("what is not clearly a number is named", {
  for (word in c("n/a", "1,5", "1 000", "0x10", "<5")) {
    expect_refusal(numbers(c("1", "", word)), paste0("row 3 of `data`: the value is \"", word, "\", not a number"))
  }
  expect_refusal(numbers(as.Date("2024-01-01")), "of class Date")
  expect_refusal(prior_normal(haven::labelled_spss(99, na_values = 99), 1), "`mean` is NA")
})

test_that("a percentage is a hundredth", {
  expect_equal(dpoisbinom(1, units::set_units(0.5, "%")), 0.005)
  expect_equal(prior_normal(0, units::set_units(5, "%")), prior_normal(0, 0.05))
})

test_that("a column is found whatever its case and spaces, unless two are alike", {
  column <- function(...) required_column(stats::setNames(data.frame(1, 2), c(...)), c("time", "date"), "`data`")
  for (name in c("Date", " TIME ", "time.", "X.time", "\ufefftime", "X.U.FEFF.time")) {
    expect_equal(column("other", name), 2)
  }
  expect_equal(column("Time", "date"), 2)
  expect_refusal(column("Time", "TIME"), "two columns named \"Time\", \"TIME\"")
})

test_that("a table of one column keeps row names that are ids", {
  model <- static_model(data.frame(id = c("a", "b")), data.frame(risk = c(b = 0.2, a = 0.1)))
  expect_equal(model$rates$initial$values, c(0.1, 0.2))
})

test_that("parameters are found by the dotted names that R makes of theirs", {
  theta <- c("infection[(Intercept)]" = 0.5, "infection[w]" = 1, "recovery[(Intercept)]" = -1, reporting = 0.8)
  flat <- unlist(list(infection = c(w = 1, "(Intercept)" = 0.5), recovery = -1, reporting = 0.8))
  for (given in list(data.frame(as.list(theta)), flat)) {
    expect_equal(exact_log_likelihood(small_model(), small_counts, given), small_exact()$log_likelihood)
  }
})
