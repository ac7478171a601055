# Times FLXSA on a folder of Lowestoft files, and prints one JSON object.
# Usage: Rscript vpa_flxsa.R FOLDER KEY=VALUE...
suppressMessages(library(FLXSA))
arguments <- commandArgs(trailingOnly = TRUE)
pairs <- strsplit(arguments[-1], "=")
control <- lapply(pairs, function(pair) type.convert(pair[2], as.is = TRUE))
names(control) <- gsub("_", ".", sapply(pairs, `[`, 1))
control <- do.call(FLXSA.control, lapply(control, function(x) if (is.logical(x)) x else as.numeric(x)))

path <- function(name) file.path(arguments[1], name)
stock <- FLStock(catch.n = readVPAFile(path("cn.dat"), quiet = TRUE))
m(stock) <- readVPAFile(path("nm.dat"), quiet = TRUE)
range(stock)["plusgroup"] <- range(stock)["max"]
indices <- suppressWarnings(readFLIndices(path("survey.dat"), na.strings = "-1"))

seconds <- function(diagnostics) {
  once <- function() {
    start <- Sys.time()
    FLXSA(stock, indices, control, diag.flag = diagnostics)
    as.numeric(Sys.time() - start, units = "secs")
  }
  median(replicate(11, once()))
}
fit <- FLXSA(stock, indices, control)
cat(sprintf(
  '\n{"full": %.6f, "bare": %.6f, "recruits": %.8g}\n',
  seconds(TRUE), seconds(FALSE), c(stock.n(fit)[1, dim(stock.n(fit))[2]])
))
