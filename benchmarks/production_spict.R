# Times one SPiCT fit of a table of catch and one index, and its five peels.
suppressMessages(suppressWarnings(library(spict)))
table <- read.csv(commandArgs(trailingOnly = TRUE)[1])
input <- list(obsC = table$catch, timeC = table$year, obsI = table[[3]], timeI = table$year)
# The Schaefer shape, as in the reference results.
input$ini <- list(logn = log(2))
input$phases <- list(logn = -1)
input$priors <- list(logn = c(0, 0, 0))
fit_time <- system.time(fit <- fit.spict(input))
peel_time <- system.time(peels <- retro(fit, nretroyear = 5, mc.cores = 1))
cat(sprintf(
  '\n{"fit": %f, "peels": %f, "msy": %f}\n',
  fit_time[["elapsed"]], peel_time[["elapsed"]],
  get.par("MSY", fit)[2]
))
