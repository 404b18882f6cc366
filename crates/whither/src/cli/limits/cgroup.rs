//! The limit that Linux's control groups put on this process's memory.
//!
//! `/proc/self/cgroup` names its group in each hierarchy, and `/proc/self/mountinfo` says where that
//! hierarchy is mounted. A group is held to its own limit and to those of all groups above it.

use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

/// The lowest limit, if there is any. The paths of the system are taken to start at `root`.
pub(super) fn memory_limit(root: &Path) -> Option<u64> {
    let read = |name| std::fs::read_to_string(root.join("proc/self").join(name)).unwrap_or_default();
    let (groups, mounts) = (read("cgroup"), read("mountinfo"));
    let mut limits = Vec::new();
    for (version, file, usual_mount) in [
        (Version::One, "memory.limit_in_bytes", "/sys/fs/cgroup/memory"),
        (Version::Two, "memory.max", "/sys/fs/cgroup"),
    ] {
        let group = Path::new(groups.lines().find_map(|line| group(line, version)).unwrap_or("/"));
        let usual = Mount { top: "/".into(), directory: usual_mount.into() };
        for Mount { top, directory } in mounts.lines().filter_map(|line| mount(line, version)).chain([usual]) {
            let Ok(below) = group.strip_prefix(top) else { continue };
            let directory = root.join(directory.strip_prefix("/").unwrap_or(&directory));
            for ancestor in below.ancestors() {
                let text = std::fs::read_to_string(directory.join(ancestor).join(file)).unwrap_or_default();
                // A group without a limit says `max`, or in version 1 a vast number.
                limits.extend(text.trim().parse::<u64>());
            }
        }
    }
    limits.into_iter().min()
}

/// The group in a line such as `4:memory:/jobs/17` or `0::/jobs/17`.
fn group(line: &str, version: Version) -> Option<&str> {
    let (_, rest) = line.split_once(':')?;
    let (controllers, group) = rest.split_once(':')?;
    let fits = match version {
        Version::One => has_memory(controllers),
        Version::Two => controllers.is_empty(),
    };
    if fits { Some(group) } else { None }
}

/// A directory that shows a group and those below it. In a container, that is the container's group.
struct Mount {
    top: PathBuf,
    directory: PathBuf,
}

/// The mount in a line such as `40 36 0:36 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory`.
fn mount(line: &str, version: Version) -> Option<Mount> {
    let (place, system) = line.split_once(" - ")?;
    let fits = match (version, &Vec::from_iter(system.split(' '))[..]) {
        (Version::One, ["cgroup", _, options]) => has_memory(options),
        (Version::Two, ["cgroup2", ..]) => true,
        _ => false,
    };
    let mut paths = place.split(' ').skip(3).map(|path| path.replace(r"\040", " ").replace(r"\134", r"\").into());
    if fits { Some(Mount { top: paths.next()?, directory: paths.next()? }) } else { None }
}

fn has_memory(list: &str) -> bool {
    list.split(',').any(|name| name == "memory")
}

#[cfg(test)]
mod tests {
    fn limit(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        super::memory_limit(root.path())
    }

    #[test]
    fn a_nested_group_is_held_to_the_lowest_limit_above_it() {
        let files = [
            ("proc/self/cgroup", "0::/users/ann/job\n"),
            ("proc/self/mountinfo", "30 24 0:26 / /mnt/my\\040groups rw shared:4 - cgroup2 cgroup2 rw\n"),
            ("mnt/my groups/users/memory.max", "9000\n"),
            ("mnt/my groups/users/ann/memory.max", "5000\n"),
            ("mnt/my groups/users/ann/job/memory.max", "max\n"),
            ("mnt/my groups/users/bob/memory.max", "10\n"),
        ];
        assert_eq!(limit(&files), Some(5000));
    }

    #[test]
    fn version_one_counts_on_a_host_and_in_a_container() {
        let groups = ("proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/abc\n0::/\n");
        let on_host = [
            groups,
            ("proc/self/mountinfo", "40 36 0:36 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/docker/abc/memory.limit_in_bytes", "7000\n"),
            ("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "10\n"),
        ];
        let in_container = [
            groups,
            ("proc/self/mountinfo", "40 36 0:36 /docker/abc /groups ro - cgroup cgroup rw,cpuset,memory\n"),
            ("groups/memory.limit_in_bytes", "7000\n"),
        ];
        assert_eq!([limit(&on_host), limit(&in_container)], [Some(7000); 2]);
    }

    #[test]
    fn without_proc_only_the_usual_places_count() {
        assert_eq!(limit(&[("sys/fs/cgroup/memory.max", "3000\n")]), Some(3000));
        assert_eq!(limit(&[]), None);
    }
}
