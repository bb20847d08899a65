# Refuse work that cannot fit in memory.
# doubles: number, how many doubles the work holds at its peak.
check_memory <- function(doubles) {
  bytes <- 8 * doubles
  # Asking the system costs more than a small test does.
  if (bytes < 2^25 || bytes <= free_memory()) return(invisible())
  gc()
  free <- free_memory()
  if (bytes > free) refuse_memory(bytes, free)
}

# Say how much memory is lacking.
# bytes: number, what is needed. free: number, what there is, or `NULL` if an allocation failed.
refuse_memory <- function(bytes, free = NULL) {
  size <- function(x) format(structure(x, class = "object_size"), units = "auto", standard = "SI")
  reading <- identical(user_call(), call("read_pairwise"))
  less <- if (reading) "Keep fewer units" else "Use fewer units, terms, `reps` or `threads`"
  abort(
    c(
      if (reading) "Reading `file`" else "This test", " needs ",
      if (is.null(free)) "another " else "about ", size(bytes), " of memory."
    ),
    if (is.null(free)) "The system refused it." else paste0("Only ", size(free), " is available."),
    paste0(less, ", free some memory, or move to a larger machine.")
  )
}

# The memory that this process can still get. The least that the machine, the control groups of a
# container or scheduler, and `ulimit` allow. Whatever the kernel could reclaim or swap out counts
# as free, and what cannot be read sets no limit, so that work which fits is not refused. Only Linux
# tells; elsewhere the engine finds out when it allocates. The ps package would not do: it knows
# neither control groups nor `ulimit`.
# root: string, the folder that holds `proc` and `sys`. Gives a number of bytes, possibly `Inf`.
free_memory <- function(root = "") {
  proc <- function(file, label) system_number(file.path(root, "proc", file), label)
  # The kernel does not count the cache of ZFS as available, although it gives way.
  cache <- proc("spl/kstat/zfs/arcstats", "size +4") - proc("spl/kstat/zfs/arcstats", "c_min +4")
  machine <- c(
    ram = 1024 * proc("meminfo", "MemAvailable:") + max(0, cache, na.rm = TRUE),
    swap = 1024 * max(0, proc("meminfo", "SwapFree:"), na.rm = TRUE)
  )
  # Room for thread stacks and small objects, whose allocation cannot fail gracefully.
  margin <- 2^24
  process <- c(
    both = proc("self/limits", "Max address space") - 1024 * proc("self/status", "VmSize:"),
    both = proc("self/limits", "Max data size") - 1024 * proc("self/status", "VmData:")
  )
  rooms <- c(machine, process - margin, unlist(lapply(control_groups(root), group_room)))
  least <- function(kind) max(0, min(rooms[names(rooms) == kind], Inf, na.rm = TRUE))
  min(least("ram") + least("swap"), least("both"))
}

# What one control group still allows, under either version of the interface.
# folder: string. Gives numeric, in bytes, with the names `ram`, `swap` and `both`; `NA` where there
# is no limit.
group_room <- function(folder) {
  read <- function(file, label = "") system_number(paste0(folder, "/memory.", file), label)
  held <- function(...) sum(vapply(c(...), read, 0, file = "stat"), na.rm = TRUE)
  # Version 1 also tells the limits of the groups above, which a container hides.
  limit <- function(...) min(..., Inf, na.rm = TRUE)
  ram <- limit(read("limit_in_bytes"), read("stat", "hierarchical_memory_limit "))
  both <- limit(read("memsw.limit_in_bytes"), read("stat", "hierarchical_memsw_limit "))
  c(
    ram = read("max") - held("anon ", "shmem "),
    swap = read("swap.max") - max(0, read("swap.current"), na.rm = TRUE),
    ram = ram - held("total_rss ", "total_shmem "),
    both = both - held("total_rss ", "total_shmem ", "total_swap ")
  )
}

# The control groups whose limits on memory bind this process.
# Gives character: the folders of its own groups and of those above them.
control_groups <- function(root) {
  own <- system_lines(file.path(root, "proc/self/cgroup"))
  mounts <- system_lines(file.path(root, "proc/self/mountinfo"))
  folders <- function(member, mounted) {
    group <- sub("^[^:]*:[^:]*:", "", grep(member, own, value = TRUE)[1L])
    fields <- strsplit(grep(mounted, mounts, value = TRUE), " ", fixed = TRUE)
    unlist(lapply(fields, function(x) group_folders(group, x[4L], paste0(root, x[5L]))))
  }
  c(
    folders("^0::", " - cgroup2 "),
    folders("^[0-9]+:([^:]*,)?memory[,:]", " - cgroup .*[ ,]memory(,|$)")
  )
}

# The folders of a control group and of those above it, in one mount.
# group: string, the group's path in its hierarchy, or `NA`. top: string, the path of the group that
# is mounted. mount: string, where it is mounted. Gives character; empty if the mount does not hold
# the group.
group_folders <- function(group, top, mount) {
  top <- sub("/?$", "/", top)
  if (is.na(group) || !startsWith(paste0(group, "/"), top)) return(character())
  steps <- strsplit(substring(group, nchar(top) + 1L), "/", fixed = TRUE)[[1L]]
  if (".." %in% steps) return(character())
  folders <- unlist(Reduce(file.path, steps, mount, accumulate = TRUE))
  # Under version 1 a group may leave those below it out of its account.
  apart <- vapply(file.path(folders, "memory.use_hierarchy"), system_number, 0, label = "") %in% 0
  folders[!apart | seq_along(folders) == length(folders)]
}

# Read a number from one of the system's status files.
# path: string. Gives a number; `NA` if there is none, as for "unlimited".
system_number <- function(path, label) {
  pattern <- paste0("^", label, "\\s*([0-9]+).*")
  as.numeric(sub(pattern, "\\1", grep(pattern, system_lines(path), value = TRUE)[1L]))
}

# Read one of the system's status files.
# path: string. Gives character; empty if the file cannot be read.
system_lines <- function(path) {
  if (file.access(path, 4L) != 0L) return(character())
  lines <- tryCatch(suppressWarnings(readLines(path)), error = function(error) character())
  lines[validUTF8(lines)]
}

cores <- new.env()

# The number of threads to use when the user names none. Gives an integer.
default_threads <- function() {
  # Counting cores takes longer than a small test, so the count is kept until an option changes.
  # parallelly can be told to read any option, or to ask a function whose answer may change.
  key <- list(Sys.getpid(), options())
  if (!identical(cores$key, key) || is.function(getOption("parallelly.availableCores.custom"))) {
    count <- as.integer(parallelly::availableCores())
    cores$count <- if (nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))) min(count, 2L) else count
    cores$key <- key
  }
  cores$count
}
