//! What the machine, the container and `ulimit` allow this process.

use super::PAGE;
use std::fs::read_to_string;
use std::path::Path;

fn resource_limit(resource: libc::__rlimit_resource_t) -> u64 {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: `limit` is valid for writing.
    unsafe { libc::getrlimit(resource, &mut limit) };
    limit.rlim_cur
}

/// `ulimit -f`, in bytes.
pub(crate) fn file_size_limit() -> u64 {
    resource_limit(libc::RLIMIT_FSIZE)
}

/// The smaller of `ulimit -v` and `ulimit -d`, in bytes.
pub fn address_space_limit() -> usize {
    resource_limit(libc::RLIMIT_AS).min(resource_limit(libc::RLIMIT_DATA)) as usize
}

/// What `ulimit` leaves for further maps.
pub(crate) fn address_space_left() -> usize {
    let mapped_pages = || read_to_string("/proc/self/statm").ok()?.split(' ').next()?.parse::<usize>().ok();
    match address_space_limit() {
        usize::MAX => usize::MAX,
        limit => limit.saturating_sub(mapped_pages().map_or(limit / 2, |pages| pages * PAGE)),
    }
}

/// The machine's memory, or the container's if that is less.
pub(crate) fn physical_memory() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    let container = container_limit(|path| read_to_string(path).ok());
    usize::try_from(pages).map_or(usize::MAX, |pages| pages * PAGE).min(container.unwrap_or(usize::MAX))
}

/// The lowest limit on memory of this process's control group and of the groups around it.
fn container_limit(read: impl Fn(&Path) -> Option<String>) -> Option<usize> {
    let memberships = read("/proc/self/cgroup".as_ref()).unwrap_or_else(|| "0::/".into());
    let limit_of = |membership: &str| {
        let (controllers, group) = membership.split_once(':')?.1.split_once(':')?;
        // Version 2 has one hierarchy and names no controllers. Version 1 has a folder for each.
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit_at = |group: &Path| read(&Path::new(root).join(group).join(file))?.trim().parse::<usize>().ok();
        // A container may have mounted only its own part of the hierarchy, so any tail of the
        // group's path may be the one that leads to it.
        let tails = group.match_indices('/').map(|(slash, _)| Path::new(&group[slash + 1..]));
        let limit_within = |tail: &Path| tail.ancestors().filter(|it| *it != "").filter_map(limit_at).min();
        tails.filter_map(limit_within).take(1).chain(limit_at("".as_ref())).min()
    };
    memberships.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_among(memberships: &str, files: &[(&str, &str)]) -> Option<usize> {
        container_limit(|path| match path.strip_prefix("/sys/fs/cgroup") {
            Ok(name) => files.iter().find(|file| Path::new(file.0) == name).map(|file| format!("{}\n", file.1)),
            Err(_) => Some(memberships.into()),
        })
    }

    #[test]
    fn a_nested_group_has_the_lowest_limit_around_it() {
        let files = [("a/b/memory.max", "max"), ("a/memory.max", "500"), ("memory.max", "900"), ("c/memory.max", "1")];
        assert_eq!(limit_among("0::/a/b\n", &files), Some(500));
        assert_eq!(limit_among("0::/\n", &files), Some(900));
        assert_eq!(limit_among("0::/a/b\n", &files[..1]), None);
    }

    #[test]
    fn version_1_is_found_even_if_only_the_container_s_part_is_mounted() {
        let memberships = "5:cpu:/other\n4:memory,hugetlb:/docker/id/job\n0::/\n";
        for folder in ["docker/id/job/", "docker/", "job/", ""] {
            let file = format!("memory/{folder}memory.limit_in_bytes");
            assert_eq!(limit_among(memberships, &[(&file, "700")]), Some(700), "{folder}");
        }
    }
}
