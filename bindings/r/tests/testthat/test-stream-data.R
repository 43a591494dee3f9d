test_that("streams are read in every form that other data are", {
  expect_equal(ward_chance(), ward_exact)
  cases <- data.frame(WARD = c("B", "", " a", "b", "a"), Count = c("0", "", "0", "1", "1"), Time = c(3, NA, 3, 2, 1))
  swab <- data.frame(ID = c("ann", "BO", "cy"), time = c(9, 1, 3), result = c("not done", "neg", "pos"))
  cures <- data.frame(id = c("ann", ""), Earliest = c(2, NA), Latest = c(2, NA))
  expect_equal(ward_chance(cases = cases, swab = swab, cures = cures), ward_exact)
  expect_equal(exact_log_likelihood(ward_model(), rev(ward_data), ward_theta), ward_exact)
  weekly <- lapply(ward_data, function(rows) transform(rows, time = format(as.Date("2024-02-20") + 7 * time)))
  expect_equal(exact_log_likelihood(ward_model(start = "2024-02-20", time_unit = 7), weekly, ward_theta), ward_exact)
})

test_that("a line list ends at `until`, on a clock that the data start", {
  day <- as.Date("2024-03-01")
  streams <- list(swab = test_of("I", 1, 1), cures = record_of("R", detection = 0.6, until = day + 2))
  data <- list(swab = data.frame(date = day, id = 1, positive = TRUE), cures = data.frame())
  expect_equal(chance_of(halving(streams), data), 0.25 + 0.75 * 0.4)
  data$cures <- data.frame(id = 1, earliest = day + 1, latest = day + 2)
  expect_equal(chance_of(halving(streams), data), 0.75 * 0.6)
  data$cures <- data.frame(id = 1, date = day + 3)
  expect_refusal(chance_of(halving(streams), data), "at time 2024-03-04, after the list ends at time 2024-03-03")
  open_ended <- halving(list(cures = record_of("R", detection = 1)))
  expect_equal(expect_suspect(chance_of(open_ended, data.frame(id = 1, time = 2)), "how the outbreak ended"), 0.25)
})

test_that("one stream takes its data alone, and an NA count closes the window", {
  model <- halving(list(cures = count_of(entering = "R", reporting = 1)))
  expect_equal(chance_of(model, data.frame(time = 2, count = 1)), 0.75)
  expect_equal(chance_of(model, c(0, NA, 1)), 0.25)
})

test_that("strata combine columns, and have their own reporting", {
  agents <- data.frame(age = c(5, 50, 60, NA), sex = c("f", "f", "m", "m"))
  model <- function(reporting) {
    halving(list(ill = count_of("I", by = ~ cut(age, c(0, 18, 99)) + sex, reporting = reporting)), agents, 0)
  }
  rows <- data.frame(time = 1:2, age = c("(18,99]", "(0,18]"), sex = c("m", "f"), count = 1)
  expect_equal(chance_of(model(c(0.1, 0.2, 0.3)), rows), 0.3 * 0.1)
  theta <- list(ill_reporting = c(-1, 2, 0.5))
  expect_equal(chance_of(model(~ sex + time), rows, theta), plogis(-1 + 2 + 0.5) * plogis(-1 + 1))
  expect_refusal(chance_of(model(0.5), transform(rows, sex = "m")), "row 2 of `ill`: the stratum is \"(0,18]:m\"")
  expect_refusal(halving(list(ill = count_of("I", reporting = ~sex)), agents), "add it to `by`")
})

test_that("a stream without data needs no parameters, and says so", {
  model <- halving(list(ill = count_of("I", reporting = 1), swab = test_of("I")))
  chance <- expect_suspect(chance_of(model, list(ill = c(1, 1), swab = data.frame())), "swab has no data")
  expect_equal(chance, 0.5)
})

test_that("faulty data are refused by name", {
  exact <- function(data, ...) exact_log_likelihood(ward_model(), data, ward_theta, ...)
  changed <- function(stream, ...) exact(replace(ward_data, stream, list(transform(ward_data[[stream]], ...))))
  expect_refusal(exact(ward_data[-3]), "no entry for the stream \"cures\"")
  expect_refusal(exact(c(ward_data, list(pcr = 1))), "an entry \"pcr\"")
  expect_refusal(exact(ward_data$cases), "a list with a data frame for each")
  expect_refusal(exact(ward_data, tests = ward_data$swab), "takes no `tests`")
  expect_refusal(changed("cases", ward = c("a", "b", "a", "c")), "row 4 of `cases`: `ward` is \"c\"")
  expect_refusal(changed("cases", ward = NULL), "`cases` has no column \"ward\"")
  expect_refusal(changed("cases", time = c(1, 2, 1, 3)), "two counts of cases in \"a\" at time 1")
  expect_refusal(changed("swab", id = c("bo", "di")), "row 2 of `swab`: the id is \"di\"")
  expect_refusal(changed("swab", time = c(1, 2.5)), "row 2 of `swab`: the time is 2.5, not a whole number of steps")
  expect_refusal(changed("swab", positive = c("no", "maybe")), "row 2 of `swab`: `positive` is \"maybe\"")
  expect_refusal(changed("cures", time = NA), "row 1 of `cures`: the time is NA")
  expect_refusal(changed("cures", latest = 2), "both a time and an interval")
  expect_refusal(ward_chance(cures = data.frame(id = "bo", time = c(2, 2))), "two records of agent bo at time 2")
  expect_refusal(ward_chance(cures = data.frame(id = "bo", time = 1:2)), "can happen only once")
  expect_refusal(ward_chance(cures = data.frame(id = "bo", earliest = 2, latest = 1)), "before it begins")
})

test_that("messages leave labels and ids as they are, however they read", {
  agents <- data.frame(id = c("time 1", "b"), ward = c("agent 1", "time 2"))
  model <- halving(list(ill = count_of("I", by = ~ward, reporting = 1)), agents, start = 10)
  for (ward in agents$ward) {
    twice <- data.frame(time = 11, ward = ward, count = 0:1)
    expect_refusal(chance_of(model, twice), paste0("in \"", ward, "\" at time 11"))
  }
  model <- halving(list(cures = record_of("R", detection = 1, until = 12)), agents, start = 10)
  expect_refusal(chance_of(model, data.frame(id = "time 1", time = c(11, 11))), "agent time 1 at time 11")
  expect_equal(in_users_terms("inf[jobagent 0] at time 0", "ann", model$clock), "inf[jobagent 0] at time 10")
})

test_that("a label that only looks like a stratum's shows how it differs", {
  model <- halving(list(ill = count_of("I", by = ~ward, reporting = 1)), data.frame(ward = "N\u00f6rd"))
  expect_refusal(chance_of(model, data.frame(time = 1, ward = "No\u0308rd", count = 1)), "0308")
})

test_that("both ends of an interval have one order of day and month", {
  model <- halving(list(cures = record_of("R", detection = 1, until = "2024-03-14")), start = "2024-03-11")
  chance <- function(earliest, latest) chance_of(model, data.frame(id = 1, earliest, latest))
  expect_equal(chance("12/03/2024", "13/03/2024"), 0.75)
  expect_equal(chance("03/12/2024", "03/13/2024"), 0.75)
  expect_refusal(chance("13/03/2024", "03/14/2024"), "whether the day or the month comes first")
  expect_refusal(chance("2024-03-12", NA), "row 1 of `cures`, column `latest`: the time is NA")
  expect_refusal(chance("2024-03-12", "soon"), "row 1 of `cures`, column `latest`: the time is \"soon\"")
})
