//! The whole state of one running program.

use crate::console::Console;
use crate::data::{Buffer, Letters, StrCell};
use crate::heap::{Header, Heap, IMMORTAL};
use crate::image::{Constant, Image};
use crate::journal::Journal;
use crate::ops::random::Generator;
use crate::platform::{self, Mapping};
use crate::{Cause, Failure, Fault, Host, Kinds, Long, Outcome, Record, Settings, Str, Tag, Value, View};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};
use std::time::Instant;

/// Room for several million small frames.
const STACK_SIZE: usize = 512 << 20;
/// What builtins may use below the deepest frame of the program.
const RED_ZONE: usize = 8 << 20;

#[repr(C)]
pub struct Runtime {
    /// Compiled code reports a stack overflow when the stack pointer is below this.
    pub(crate) stack_limit: usize,
    /// Compiled code passes the operands of its slow paths here, so that they tie up no register.
    pub(crate) mailbox: [u64; 8],
    /// The items of every list that has no room.
    pub(crate) no_items: *mut u8,
    pub(crate) letters: Letters,
    pub(crate) type_names: crate::data::TypeNames,
    pub(crate) heap: Heap,
    pub(crate) console: Console,
    pub(crate) journal: Journal,
    pub(crate) settings: Settings,
    pub(crate) image: Image,
    /// The values of the image's constants, and the memory of those that are not in the heap.
    constants: Vec<Value>,
    immortals: Vec<Box<[u64]>>,
    /// The fault that is on its way to a handler, and the sites that it has passed.
    pub(crate) fault: Option<Fault>,
    pub(crate) trace: Vec<u32>,
    /// Text under construction.
    pub(crate) scratch: Vec<u8>,
    pub(crate) random: Generator,
    pub(crate) started: Instant,
    pub(crate) has_warned: bool,
}

/// Owns a [`Runtime`], the statics of compiled code right behind it, and the program's stack.
pub struct Machine<'host> {
    memory: Mapping,
    stack: Mapping,
    host: PhantomData<&'host mut ()>,
}

impl<'host> Machine<'host> {
    pub fn new(settings: Settings, host: Box<dyn Host + 'host>) -> Outcome<Self> {
        let memory = Mapping::new(size_of::<Runtime>()).ok_or_else(Fault::out_of_memory)?;
        let stack = Mapping::for_stack(STACK_SIZE).ok_or_else(Fault::out_of_memory)?;
        // SAFETY: the host is dropped with the machine, which cannot outlive `'host`.
        let host = unsafe { std::mem::transmute::<Box<dyn Host + 'host>, Box<dyn Host>>(host) };
        let runtime = Runtime {
            stack_limit: stack.range().start + RED_ZONE,
            mailbox: [0; _],
            no_items: Buffer::empty().items(),
            letters: Letters::new(),
            type_names: Default::default(),
            heap: Heap::new(settings.max_heap, settings.stress_collector),
            console: Console::new(host),
            journal: Journal::Closed,
            settings,
            image: Image::default(),
            constants: Vec::new(),
            immortals: Vec::new(),
            fault: None,
            trace: Vec::new(),
            scratch: Vec::new(),
            random: Generator::unpredictable(),
            started: Instant::now(),
            has_warned: false,
        };
        // SAFETY: the mapping is page-aligned, and large enough.
        unsafe { (memory.range().start as *mut Runtime).write(runtime) };
        Ok(Machine { memory, stack, host: PhantomData })
    }

    /// Moves the runtime to where exactly so many statics follow it, all unset.
    pub(crate) fn replace_statics(&mut self, count: usize) -> Outcome<()> {
        let memory =
            Mapping::new(size_of::<Runtime>() + count * size_of::<Value>()).ok_or_else(Fault::out_of_memory)?;
        // SAFETY: no program is running, so nothing points to the runtime, and unmapping does not drop it.
        unsafe { (memory.range().start as *mut Runtime).copy_from_nonoverlapping(&**self, 1) };
        self.memory = memory;
        Ok(())
    }

    pub(crate) fn statics(&mut self) -> &mut [Value] {
        let Range { start, end } = self.memory.range();
        let first = start + size_of::<Runtime>();
        // SAFETY: the rest of the mapping is ours, and cleared memory is unset values.
        unsafe { std::slice::from_raw_parts_mut(first as *mut _, (end - first) / size_of::<Value>()) }
    }

    /// Runs a program on the machine's stack, and flushes its output. `body` says whether it
    /// reached its end; if not, it has raised a fault.
    pub fn run(&mut self, body: impl FnOnce(&mut Runtime) -> bool) -> Result<(), Failure> {
        self.heap.stack_base = self.stack.range().end;
        self.heap.fit_address_space();
        // SAFETY: the mapping starts with the runtime, and the stack is separate.
        let rt = unsafe { &mut *(self.memory.range().start as *mut Runtime) };
        let has_finished = platform::on_stack(&mut self.stack, || body(rt));
        self.heap.stack_base = 0;
        // Stale words would keep this run's garbage alive in the next.
        self.stack.clear();
        let (fault, trace) = (self.fault.take(), std::mem::take(&mut self.trace));
        debug_assert_eq!(has_finished, fault.is_none());
        // A program that restarts flushes its output later, just when it would have without a guess.
        let will_restart = fault.as_ref().is_some_and(|fault| self.can_restart_after(fault.cause()));
        let flushed = if will_restart { Ok(()) } else { self.console.flush() };
        match (flushed, fault) {
            (Ok(()), None) => Ok(()),
            (Err(lost), _) if lost.cause() == Cause::Output => Err(Failure::new(lost, &[], &self.image)),
            (_, Some(fault)) | (Err(fault), None) => Err(Failure::new(fault, &trace, &self.image)),
        }
    }
}

impl Deref for Machine<'_> {
    type Target = Runtime;

    fn deref(&self) -> &Runtime {
        // SAFETY: the mapping starts with the runtime.
        unsafe { &*(self.memory.range().start as *const Runtime) }
    }
}

impl DerefMut for Machine<'_> {
    fn deref_mut(&mut self) -> &mut Runtime {
        // SAFETY: the mapping starts with the runtime.
        unsafe { &mut *(self.memory.range().start as *mut Runtime) }
    }
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        // SAFETY: the runtime was written once, and is dropped once.
        unsafe { std::ptr::drop_in_place::<Runtime>(&mut **self) };
    }
}

impl Runtime {
    /// Takes on an image whose constants start with those of the current one.
    pub fn load(&mut self, image: Image) {
        self.heap.layouts = image.shapes.iter().map(|shape| (shape.pointers, shape.tagged)).collect();
        self.image = image;
        for index in self.constants.len()..self.image.constants.len() {
            let value = self.materialise(&self.image.constants[index].clone());
            self.constants.push(value);
        }
    }

    fn forget_constants(&mut self) {
        for constant in self.constants.drain(..) {
            if let View::Long(long) = constant.view() {
                long.release();
            }
        }
        (self.immortals, self.type_names) = Default::default();
    }

    fn materialise(&mut self, constant: &Constant) -> Value {
        let (bytes, chars) = match constant {
            Constant::Text(text) => (text.as_bytes(), text.chars().count()),
            Constant::Bytes(bytes) => (&bytes[..], bytes.len()),
            Constant::Long(bytes) => {
                return Long::immortal_in(self.immortal(Long::SIZE), bytes).into();
            }
            Constant::Record(shape) => {
                let header = Header { mark: IMMORTAL, ..self.record_header(*shape) };
                let cell = self.immortal(size_of::<Header>()).as_mut_ptr();
                // SAFETY: the memory has room for a header.
                unsafe { cell.cast::<Header>().write(header) };
                return Record::at(cell as usize).into();
            }
        };
        let letter = self.letters.find(bytes);
        let size = size_of::<StrCell>() + bytes.len();
        letter.unwrap_or_else(|| Str::immortal_in(self.immortal(size), bytes, chars)).into()
    }

    fn immortal(&mut self, size: usize) -> &mut [u64] {
        self.immortals.push_mut(vec![0; size.div_ceil(8)].into())
    }

    pub fn constants(&self) -> &[Value] {
        &self.constants
    }

    /// Whether a program that stopped for this cause can start again unnoticed.
    pub(crate) fn can_restart_after(&self, cause: Cause) -> bool {
        cause == Cause::WrongGuess && self.journal.is_recording()
    }

    /// Forgets all that the program has done, except what the journal and console have noted.
    pub(crate) fn restart(&mut self, random: Generator) {
        self.heap = Heap::new(self.settings.max_heap, self.settings.stress_collector);
        self.forget_constants();
        self.journal.start_replay();
        (self.random, self.has_warned) = (random, false);
    }

    /// Has the collector scan `range` as well as the stack. There are two such ranges.
    ///
    /// # Safety
    /// The range stays mapped until it is replaced or the program stops.
    #[inline(always)]
    pub unsafe fn set_roots(&mut self, index: usize, range: Range<*const Value>) {
        self.heap.roots[index] = range.start as usize..range.end as usize;
    }

    /// Starts a fault on its way out, and gives the value by which compiled code notices.
    #[cold]
    #[inline(never)]
    pub fn raise(&mut self, fault: Fault) -> Value {
        self.fault = Some(fault);
        self.trace.clear();
        Value::FAILED
    }

    /// Notes that the fault has passed `site`, and says whether a handler may catch it.
    pub fn unwind_through(&mut self, site: u32) -> bool {
        if self.trace.try_reserve(1).is_ok() {
            self.trace.push(site);
        }
        self.fault.as_ref().is_some_and(Fault::is_catchable)
    }

    #[inline(always)]
    pub(crate) fn record_header(&self, shape: u32) -> Header {
        let is_function = self.image.shapes[shape as usize].is_function;
        Header::new(if is_function { Tag::Function } else { Tag::Object }, 0, shape)
    }

    pub(crate) fn shape_name(&self, record: Record) -> &str {
        &self.image.shapes[record.shape() as usize].name
    }

    pub(crate) fn type_name(&self, value: Value) -> &str {
        match value.view() {
            View::Object(record) => self.shape_name(record),
            View::Null if !self.image.wording.null.is_empty() => &self.image.wording.null,
            _ => Kinds::name_of(value.tag()),
        }
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.forget_constants();
    }
}
