# What is recorded of each saved R object, and compared when a later package opens it.

values_of <- function(object) {
  switch(class(object)[1],
    epismc_model = list(parameters = epismc::model_parameters(object)$name),
    epismc_bif = list(),
    epismc_filter = list(
      theta = coef(object),
      time = as.character(as.data.frame(object)$time),
      increment = as.data.frame(object)$increment,
      weights = weights(object),
      states = as.character(epismc::particle_states(object))
    ),
    epismc_fit = list(draws = as.array(object), mean = summary(object)$mean, theta = coef(object)),
    epismc_maximum = list(theta = coef(object), covariance = vcov(object), value = as.double(logLik(object))),
    as.list(as.data.frame(object))
  )
}
