test_that("warnings of labels count rows from 1, and leave the labels as they are", {
  expect_warning(
    warn_of_labels(factor(c(NA, "in row 4", "b", "In row 4 ")), "`seat`", "group"),
    'In `seat`, "in row 4" in row 2 and "In row 4 " in row 4',
    fixed = TRUE,
    class = "epismc_suspect_input"
  )
  expect_warning(warn_of_labels(replace(20:49, 7, "n/a"), "`age`", "covariate"), '"n/a" in row 7 is not a number')
  expect_warning(warn_of_labels(iconv(c("\u00e9", "\u00c9"), "UTF-8", "latin1"), "`id`", "id"), "different agents")
  expect_silent(warn_of_labels(c(NA, NA, 1:30, "12b"), "`home`", "group"))
  expect_silent(warn_of_labels(c(1.5, NA), "`age`", "covariate"))
})

test_that("warnings of data give the user's own times", {
  day <- as.Date("2024-03-03")
  weekly <- function(...) {
    model <- agent_model("sir", 20, observe = "incidence", ...)
    new_problem(model, data = list(
      clock = started_clock(model$clock, day),
      counts = c(2, rep(NA, 6), 3),
      due = c(TRUE, logical(6), TRUE)
    ))
  }
  expect_warning(warn_of_data(weekly()), "at time 2024-03-03.*start", class = "epismc_suspect_input")
  expect_silent(warn_of_data(new_problem(agent_model("sir", 20))))
})
