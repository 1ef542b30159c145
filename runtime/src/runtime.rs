//! The whole state of one running program.

use crate::console::Console;
use crate::data::trace::RecordLayout;
use crate::data::{Buffer, Immortals, Letters, Schema};
use crate::heap::{Header, Heap};
use crate::image::{Constant, Image, Shape};
use crate::input::Input;
use crate::journal::Journal;
use crate::ops::c::loans::Loan;
use crate::ops::embedder::IncomingCall;
use crate::ops::file_lines::OpenFile;
use crate::ops::random::Generator;
use crate::{Cause, Embedder, Fault, Host, Kinds, Long, Outcome, Record, Settings, Str, Tag, Value, View};
use std::any::Any;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// The state of a running program, which [`crate::Machine::run`] lends out. Compiled code reaches
/// the first fields by their offsets.
#[repr(C)]
pub struct Runtime {
    /// Compiled code reports a stack overflow when the stack pointer is below this.
    pub(crate) stack_limit: usize,
    /// Compiled code passes the operands of its slow paths here, so that they tie up no register.
    pub(crate) mailbox: [u64; 8],
    /// The items of every list that has no room.
    pub(crate) no_items: *mut u8,
    /// The start of `schemas`.
    pub(crate) first_schema: *const Schema,
    /// The flag in the settings, if there is one.
    pub(crate) interrupt: *const AtomicBool,
    /// A call of C needs no preparation while the word here is zero. After the first call, it is the console's
    /// count of pending bytes.
    pub(crate) c_call_gate: *const AtomicUsize,
    pub(crate) letters: Letters,
    pub(crate) heap: Heap,
    pub(crate) immortals: Immortals,
    pub(crate) console: Console,
    pub(crate) input: Input,
    pub(crate) journal: Journal,
    pub(crate) settings: Settings,
    pub(crate) image: Image,
    /// Indexed by shape.
    pub(crate) schemas: Vec<Schema>,
    /// The values of the image's constants.
    constants: Vec<Value>,
    /// The strings that `type` has given, so that each is made once.
    pub(crate) type_names: Vec<Option<Str>>,
    /// The fault that is on its way to a handler.
    pub(crate) fault: Option<Fault>,
    /// The sites that the fault has passed, innermost first.
    pub(crate) trace: Vec<u32>,
    /// The fault that a handler caught last, which it may pass on.
    pub(crate) caught: Option<Fault>,
    /// Whether a handler is passing its fault on, whose trace has the handler's frame already.
    pub(crate) is_passing_on: bool,
    /// The files whose lines are being visited, innermost last.
    pub(crate) open_files: Vec<OpenFile>,
    /// The compiled patterns. Their type is hidden, so that only a program which uses them contains their code.
    pub(crate) patterns: Option<Box<dyn Any>>,
    /// What the latest call of C has been lent.
    pub(crate) loans: Vec<Loan>,
    pub(crate) embedder: Option<Rc<dyn Embedder>>,
    pub(crate) incoming_call: IncomingCall,
    /// An empty buffer for text under construction, kept to save allocating one each time.
    pub(crate) scratch: Vec<u8>,
    pub(crate) random: Generator,
    /// The time from which `clock` counts.
    pub(crate) started: Instant,
    /// Whether no compiled code runs here, so that an array may change its storage.
    pub(crate) is_interpreted: bool,
    pub(crate) has_warned: bool,
    /// The files and streams whose encoding has been warned of, in order.
    pub(crate) doubted_sources: Vec<String>,
}

impl Runtime {
    pub(crate) fn new(settings: Settings, host: Box<dyn Host>, stack_limit: usize) -> Runtime {
        static CLOSED_GATE: AtomicUsize = AtomicUsize::new(1);
        Runtime {
            stack_limit,
            interrupt: settings.interrupt.as_ref().map_or(std::ptr::null(), Arc::as_ptr),
            c_call_gate: &CLOSED_GATE,
            loans: Vec::new(),
            incoming_call: IncomingCall::NONE,
            embedder: host.embedder(),
            mailbox: [0; _],
            no_items: Buffer::empty().items(),
            first_schema: std::ptr::null(),
            schemas: Vec::new(),
            letters: Letters::new(),
            heap: Heap::new(settings.max_heap, settings.stress_collector),
            immortals: Immortals::default(),
            console: Console::new(host),
            input: Input::default(),
            journal: Journal::Closed,
            settings,
            image: Image::default(),
            constants: Vec::new(),
            type_names: Vec::new(),
            fault: None,
            trace: Vec::new(),
            caught: None,
            is_passing_on: false,
            open_files: Vec::new(),
            patterns: None,
            scratch: Vec::new(),
            random: Generator::unpredictable(),
            started: Instant::now(),
            is_interpreted: false,
            has_warned: false,
            doubted_sources: Vec::new(),
        }
    }

    /// # Safety
    /// As for [`crate::Machine::load`].
    pub(crate) unsafe fn load(&mut self, image: Image) {
        let layout = |shape: &Shape| RecordLayout { pointers: shape.pointers, tagged: shape.tagged };
        // SAFETY: the caller vouches for the shapes.
        unsafe { self.heap.set_layouts(image.shapes.iter().map(layout).collect()) };
        // Only compiled code makes tuples and structs, and it loads one image, so no cell sees these move.
        for shape in &image.shapes[self.schemas.len()..] {
            let schema = Schema::new(self, shape);
            self.schemas.push(schema);
        }
        self.first_schema = self.schemas.as_ptr();
        self.image = image;
        for constant in std::mem::take(&mut self.image.constants) {
            let value = self.materialise(&constant);
            self.constants.push(value);
        }
    }

    fn materialise(&mut self, constant: &Constant) -> Value {
        match constant {
            Constant::Text(text) => Str::immortal(self, text.as_bytes(), text.chars().count()).into(),
            Constant::Bytes(bytes) => Str::immortal(self, bytes, bytes.len()).into(),
            Constant::Long(bytes) => Long::immortal(&mut self.immortals, bytes).into(),
            Constant::Record(shape) => Record::immortal(self, *shape).into(),
        }
    }

    /// The values of the image's constants.
    pub fn constants(&self) -> &[Value] {
        &self.constants
    }

    /// Whether a program that stopped for this cause can start again unnoticed.
    pub(crate) fn can_restart_after(&self, cause: Cause) -> bool {
        cause == Cause::WrongGuess && self.journal.is_recording()
    }

    /// Forgets all that the program has done, except what the journal and console have noted.
    /// `random` is the generator as it was at the start.
    ///
    /// # Safety
    /// No handle or constant from before is used again.
    pub(crate) unsafe fn restart(&mut self, random: Generator) {
        self.heap = Heap::new(self.settings.max_heap, self.settings.stress_collector);
        self.immortals = Immortals::default();
        self.constants.clear();
        self.type_names.clear();
        self.schemas.clear();
        self.random = random;
        self.has_warned = false;
        self.doubted_sources.clear();
        self.input = Input::default();
        self.console.rewind();
        self.journal.start_replay();
    }

    /// Raises an interruption if the flag in the settings is set.
    #[inline]
    pub fn check_interrupt(&self) -> Outcome<()> {
        let is_set = self.settings.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        if is_set { Err(Fault::interrupted()) } else { Ok(()) }
    }

    /// Whether a builtin should stop waiting, for that flag or because the user has asked.
    pub(crate) fn is_interrupted(&self) -> bool {
        self.check_interrupt().is_err() || self.console.is_interrupted()
    }

    /// For how long a builtin may wait before it looks at the flag in the settings, if there is one.
    pub(crate) fn longest_wait(&self) -> Option<Duration> {
        self.settings.interrupt.as_ref().map(|_| Duration::from_millis(10))
    }

    /// The most bytes that the heap may hold.
    pub fn max_heap(&self) -> usize {
        self.heap.max_bytes()
    }

    /// Lets arrays change their storage.
    ///
    /// # Safety
    /// No compiled code runs on this runtime.
    pub unsafe fn declare_interpreted(&mut self) {
        self.is_interpreted = true;
    }

    /// Has the collector scan the interpreter's registers, as well as the stack and the globals.
    ///
    /// # Safety
    /// The range stays mapped until it is replaced or the program stops.
    #[inline(always)]
    pub unsafe fn set_register_roots(&mut self, range: Range<*const Value>) {
        // SAFETY: the caller vouches for the range.
        unsafe { self.heap.set_register_roots(range.start as usize..range.end as usize) };
    }

    /// Notes that the program may be about to allocate much, and says whether it is worth wiping dead
    /// pointers first.
    #[inline(always)]
    pub fn start_phase(&mut self, is_in_loop: bool) -> bool {
        self.heap.is_worth_wiping(is_in_loop)
    }

    /// Starts a fault on its way out. Gives the value by which compiled code notices, which is an
    /// unset one to everything else.
    #[cold]
    #[inline(never)]
    pub fn raise(&mut self, fault: Fault) -> Value {
        self.fault = Some(fault);
        if !self.is_passing_on {
            self.trace.clear();
        }
        Value::FAILED
    }

    /// Notes that the fault has passed `site`, and says whether a handler may catch it.
    pub fn unwind_through(&mut self, site: u32) -> bool {
        // The fault may be a lack of memory, and a short trace is better than an abort.
        if !std::mem::take(&mut self.is_passing_on) && self.trace.try_reserve(1).is_ok() {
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

    /// What messages and `type` call the type of a value.
    pub(crate) fn type_name(&self, value: Value) -> &str {
        match value.view() {
            View::Object(record) => self.shape_name(record),
            View::Null if !self.image.wording.null.is_empty() => &self.image.wording.null,
            _ => Kinds::name_of(value.tag()),
        }
    }
}
