# Writes case.RData and case.ascii.RData. It needs the packages Matrix, igraph and network.
library(Matrix)
local({
  who <- c("Al", "Bo", "Cy", "Zo\u00eb")
  dense <- matrix(c(0, 2, 0, 0, 2, 0, 1, 0, 0, 1, 0, 3, 0, 0, 3, 0), 4, dimnames = list(who, who))
  one_way <- dense * upper.tri(dense)
  one_way[4, 3] <- 5
  symmetric <- Matrix(dense, sparse = TRUE)
  packed <- Matrix(dense, sparse = FALSE)
  by_column <- Matrix(one_way, sparse = TRUE)
  by_row <- as(by_column, "RsparseMatrix")
  triplets <- as(by_column, "TsparseMatrix")
  layers <- array(c(dense, one_way), c(4, 4, 2), list(who, who, c("kin", "calls")))
  several <- list(dense, one_way)
  frame <- as.data.frame(dense)
  renamed <- setNames(frame, paste0("X", who))
  ties <- data.frame(from = factor(who[1:3]), to = who[2:4], weight = c(2L, 1L, 3L))[3:1, ]
  pairs <- cbind(who[1:3], who[2:4])
  triangle <- pack(packed)
  stack <- aperm(layers, c(3, 1, 2))
  margins <- addmargins(as.table(dense))
  calls <- table(who[c(1, 1, 2)], who[c(2, 3, 3)])
  columns <- cbind(from = 1:3, to = 2:4, weight = c(2, 1, 3), year = 2001:2003)
  long <- function(low) {
    bytes <- as.raw(c(low, 0, 0, 0, 0, 0, 0, 16))
    structure(readBin(bytes, "double", endian = "little"), class = "integer64")
  }
  phones <- structure(list(from = long(1), to = long(2)), class = "data.frame", row.names = 1L)

  graph <- igraph::graph_from_adjacency_matrix(dense, "undirected", weighted = TRUE)
  graph <- igraph::set_vertex_attr(graph, "town", value = c("p", "q", "q", "r"))
  digraph <- igraph::graph_from_adjacency_matrix(one_way, weighted = TRUE)
  weighted <- function(...) network::network(..., ignore.eval = FALSE, names.eval = "weight")
  statnet <- weighted(dense, directed = FALSE)
  statnet <- network::set.vertex.attribute(statnet, "town", c("p", "q", "q", "r"))
  statnet <- network::add.edge(statnet, 1, 4, "na", TRUE)
  distatnet <- weighted(one_way)
  listed <- network::as.edgelist(distatnet, attrname = "weight")

  attendance <- table(who[c(1, 2, 2, 3)], c("Rome", "Rome", "Nice", "Nice"))
  bigraph <- igraph::graph_from_incidence_matrix(unclass(attendance))
  bistatnet <- network::network(unclass(attendance), bipartite = 3, directed = FALSE)

  role <- setNames(c("cook\\", "aide \"B\"?", "boss", NA), who[c(4, 2, 1, 3)])
  clan <- factor(c("x", NA, "y", "x"))
  born <- as.Date("1980-01-01") + 1:4
  armed <- c(TRUE, NA, FALSE, TRUE)
  rank <- 1:4
  label <- as.character(5:8)

  compiled <- compiler::cmpfun(eval(quote(function(x) for (k in 1:3) x <- x + k), globalenv()))
  model <- lm(as.formula("y ~ x", globalenv()), data.frame(x = 1:3, y = c(1, 3, 2)))
  bytes <- as.raw(1:3)
  rm(who, one_way, long, weighted)
  save(list = ls(), file = "case.RData")
  save(list = ls(), file = "case.ascii.RData", ascii = TRUE, compress = "xz")
})
