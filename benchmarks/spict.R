# Fits R's spict, with standard errors, to a table of series, time, length, value and sd_factor.
suppressMessages(suppressWarnings(library(spict)))
table <- read.csv(commandArgs(trailingOnly = TRUE)[1])
catch <- table[table$series == "catch", ]
effort <- table[table$series == "effort", ]
others <- table[!table$series %in% c("catch", "effort"), ]
input <- list(obsC = catch$value, timeC = catch$time, dtc = catch$length, stdevfacC = catch$sd_factor)
if (nrow(others)) {
  indices <- unname(split(others, others$series))
  input$obsI <- lapply(indices, `[[`, "value")
  input$timeI <- lapply(indices, `[[`, "time")
  input$stdevfacI <- lapply(indices, `[[`, "sd_factor")
}
if (nrow(effort)) {
  input <- c(input, list(obsE = effort$value, timeE = effort$time, dte = effort$length))
}
time <- system.time(fit <- fit.spict(input, verbose = FALSE))
cat(sprintf(
  '\n{"cpu": %f, "nll": %f, "converged": %s}\n',
  time[["user.self"]] + time[["sys.self"]], fit$opt$objective,
  tolower(fit$opt$convergence == 0)
))
