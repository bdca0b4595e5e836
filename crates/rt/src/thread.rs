use nix::errno::Errno;
use nix::sched::{CpuSet, sched_setaffinity};
use nix::sys::mman::{MlockAllFlags, mlockall};
use nix::sys::prctl::set_timerslack;
use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
use nix::unistd::Pid;
use std::cell::Cell;
use std::fs::File;
use std::io::{self, Write};

/// Above PREEMPT_RT's interrupt threads (50), below the kernel's own (99).
pub(crate) const DEFAULT_PRIORITY: u8 = 80;
pub(crate) const CAP_IPC_LOCK: u32 = 14;
/// Far more than a cycle uses, and an eighth of a Rust thread's stack.
const TOUCHED_STACK: usize = 256 * 1024;

thread_local! {
    /// The kernel honours a request for low latency for as long as its file is open.
    static LATENCY_REQUEST: Cell<Option<File>> = const { Cell::new(None) };
}

/// What the cyclic thread asks of the operating system.
///
/// The default is `SCHED_FIFO` at priority 80, locked memory and no deep sleep, on any CPU, where
/// they can be had. Any setting but [`Self::none`] also takes away the thread's timer slack and
/// touches 256 KiB of its stack, so that the cycle meets no page fault there.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Realtime {
    priority: Option<u8>,
    cpu: Option<usize>,
    lock_memory: bool,
    stay_awake: bool,
    required: bool,
}

/// A part of [`Realtime`] that the system refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Shortfall {
    /// `SCHED_FIFO` was refused.
    #[error(
        "cannot run under SCHED_FIFO at priority {0} ({1}); \
         grant cap_sys_nice or raise `ulimit -r`, and use a priority from 1 to 99"
    )]
    Priority(u8, io::Error),
    /// The thread could not be pinned.
    #[error("cannot pin the thread to CPU {0} ({1}); `taskset -cp $$` lists the CPUs on offer")]
    Cpu(usize, io::Error),
    /// Memory could not be locked for good.
    #[error("cannot lock all memory ({0}); grant cap_ipc_lock or set `ulimit -l unlimited`")]
    Memory(io::Error),
    /// The CPUs may still enter deep sleep states.
    #[error(
        "cannot keep the CPUs out of deep sleep ({0}); grant write access to /dev/cpu_dma_latency"
    )]
    SleepStates(io::Error),
}

impl Default for Realtime {
    fn default() -> Self {
        Self::none().priority(DEFAULT_PRIORITY).lock_memory(true).stay_awake(true)
    }
}

impl Realtime {
    /// Leaves the thread as it is.
    pub fn none() -> Self {
        Self { priority: None, cpu: None, lock_memory: false, stay_awake: false, required: false }
    }

    /// Runs the thread under `SCHED_FIFO` at `priority`, from 1 to 99.
    pub fn priority(self, priority: u8) -> Self {
        Self { priority: Some(priority), ..self }
    }

    /// Pins the thread to one CPU.
    pub fn cpu(self, cpu: usize) -> Self {
        Self { cpu: Some(cpu), ..self }
    }

    /// Whether to lock the whole process's memory, present and future.
    pub fn lock_memory(self, lock_memory: bool) -> Self {
        Self { lock_memory, ..self }
    }

    /// Whether to keep all CPUs out of sleep states that take time to leave, until the thread ends.
    pub fn stay_awake(self, stay_awake: bool) -> Self {
        Self { stay_awake, ..self }
    }

    /// Makes anything that cannot be had an error.
    pub fn required(self, required: bool) -> Self {
        Self { required, ..self }
    }

    /// Applies the settings to the calling thread, and returns those that could not be had.
    ///
    /// # Errors
    /// The first shortfall, if the settings are [required](Self::required).
    pub fn apply(&self) -> Result<Vec<Shortfall>, Shortfall> {
        let mut shortfalls = Vec::new();
        let mut note = |outcome| match outcome {
            Err(shortfall) if !self.required => {
                shortfalls.push(shortfall);
                Ok(())
            }
            outcome => outcome,
        };
        if let Some(cpu) = self.cpu {
            note(pin_to(cpu).map_err(|cause| Shortfall::Cpu(cpu, cause.into())))?;
        }
        if self.lock_memory {
            note(lock_memory().map_err(Shortfall::Memory))?;
        }
        if self.stay_awake {
            note(stay_awake().map_err(Shortfall::SleepStates))?;
        }
        if (Self { required: false, ..*self }) != Self::none() {
            // It matters if the priority is refused: other timers may then fire 50 µs late.
            let _ = set_timerslack(1);
            touch_stack();
        }
        if let Some(priority) = self.priority {
            note(run_fifo(priority).map_err(|cause| Shortfall::Priority(priority, cause.into())))?;
        }
        Ok(shortfalls)
    }
}

fn pin_to(cpu: usize) -> nix::Result<()> {
    let mut set = CpuSet::new();
    set.set(cpu)?;
    sched_setaffinity(Pid::from_raw(0), &set)
}

fn stay_awake() -> io::Result<()> {
    let mut request = File::options().write(true).open("/dev/cpu_dma_latency")?;
    request.write_all(&0_i32.to_ne_bytes())?;
    LATENCY_REQUEST.set(Some(request));
    Ok(())
}

#[inline(never)]
fn touch_stack() {
    std::hint::black_box(&mut [0_u8; TOUCHED_STACK]);
}

fn lock_memory() -> io::Result<()> {
    let (limit, _) = getrlimit(Resource::RLIMIT_MEMLOCK)?;
    // Under a limit, locking future pages would make some later allocation abort the process.
    if limit != RLIM_INFINITY && !may_exceed_lock_limit() {
        return Err(io::Error::other(format!("the limit is {} KiB", limit / 1024)));
    }
    Ok(mlockall(MlockAllFlags::MCL_CURRENT | MlockAllFlags::MCL_FUTURE)?)
}

fn may_exceed_lock_limit() -> bool {
    let status = std::fs::read_to_string("/proc/thread-self/status").unwrap_or_default();
    let effective = status.lines().find_map(|line| line.strip_prefix("CapEff:"));
    let mask = effective.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> CAP_IPC_LOCK & 1 == 1)
}

#[allow(unsafe_code)]
fn run_fifo(priority: u8) -> nix::Result<()> {
    // Threads that the cyclic thread spawns must not inherit its priority.
    let policy = libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK;
    let priority = libc::c_int::from(priority);
    // SAFETY: the kernel's `sched_param` is a single `int`, which outlives the call and is only
    // read. The call is made directly because musl does not implement its wrapper.
    let result =
        unsafe { libc::syscall(libc::SYS_sched_setscheduler, 0, policy, &raw const priority) };
    Errno::result(result).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_cannot_be_had_is_reported_and_is_an_error_only_when_required() {
        let impossible = Realtime::none().cpu(100_000).priority(200);
        let shortfalls = impossible.apply().unwrap();
        assert!(matches!(
            shortfalls[..],
            [Shortfall::Cpu(100_000, _), Shortfall::Priority(200, _)]
        ));
        assert!(matches!(impossible.required(true).apply(), Err(Shortfall::Cpu(..))));
    }

    #[test]
    fn pinning_leaves_the_thread_one_cpu() {
        let check = || {
            let cpu = nix::sched::sched_getcpu().unwrap();
            Realtime::none().cpu(cpu).required(true).apply().unwrap();
            let set = nix::sched::sched_getaffinity(Pid::from_raw(0)).unwrap();
            assert!((0..CpuSet::count()).all(|other| set.is_set(other).unwrap() == (other == cpu)));
        };
        std::thread::spawn(check).join().unwrap();
    }

    #[test]
    fn a_prepared_thread_has_no_timer_slack_and_no_stack_to_fault_in() {
        use nix::sys::resource::{UsageWho, getrusage};
        let check = || {
            let faults = || getrusage(UsageWho::RUSAGE_THREAD).unwrap().minor_page_faults();
            Realtime::none().cpu(nix::sched::sched_getcpu().unwrap()).apply().unwrap();
            assert_eq!(nix::sys::prctl::get_timerslack(), Ok(1));
            let before = faults();
            touch_stack();
            assert!(faults() - before < 4, "an untouched stack gives 64");
        };
        std::thread::spawn(check).join().unwrap();
    }

    #[test]
    #[ignore = "needs root"]
    fn the_default_gives_fifo_priority_locked_memory_and_no_deep_sleep() {
        let check = || {
            Realtime::default().required(true).apply().unwrap();
            let stat = std::fs::read_to_string("/proc/thread-self/stat").unwrap();
            let fields: Vec<_> = stat.rsplit(") ").next().unwrap().split(' ').collect();
            assert_eq!(fields[37..39], ["80", "1"], "rt_priority and policy, as in proc(5)");
            let status = std::fs::read_to_string("/proc/self/status").unwrap();
            let locked = status.lines().find(|line| line.starts_with("VmLck")).unwrap();
            assert!(!locked.ends_with(" 0 kB"), "{locked}");
            let mut latency = [0xFF; 4];
            let mut file = File::open("/dev/cpu_dma_latency").unwrap();
            io::Read::read_exact(&mut file, &mut latency).unwrap();
            assert_eq!(latency, [0; 4]);
        };
        std::thread::spawn(check).join().unwrap();
    }
}
