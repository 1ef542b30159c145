//! Why a program stops early.

/// The classes of stop. Handlers and exit statuses tell them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// An ordinary run-time error, or one that the program raised.
    Error,
    DivisionByZero,
    /// A counting loop has a step of zero.
    ZeroStep,
    StackOverflow,
    OutOfMemory,
    /// Output cannot be written.
    Output,
    Interrupted,
    /// The program asked to end with this status.
    Exit(u8),
    /// A guess about input was wrong, or has been given up; see `journal`.
    WrongGuess,
}

/// An error, an exit or another stop, on its way to a handler. It is boxed, so that a `Result` of it
/// stays in registers.
#[derive(Clone, Debug)]
pub struct Fault(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    cause: Cause,
    message: String,
}

/// The result of an operation that can raise a fault.
pub type Outcome<T> = Result<T, Fault>;

/// Leaves the function with an ordinary, catchable error.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::Fault::error(format_args!($($message)*)))
    };
}
pub(crate) use fail;

impl Fault {
    #[cold]
    #[inline(never)]
    pub fn new(cause: Cause, message: &str) -> Fault {
        Fault(Box::new(Details { cause, message: message.to_owned() }))
    }

    #[cold]
    #[inline(never)]
    pub fn error(message: std::fmt::Arguments) -> Fault {
        Fault(Box::new(Details { cause: Cause::Error, message: message.to_string() }))
    }

    pub fn stack_overflow() -> Fault {
        Fault::new(Cause::StackOverflow, "stack overflow: calls nest too deeply")
    }

    pub fn out_of_memory() -> Fault {
        Fault::new(Cause::OutOfMemory, "out of memory")
    }

    pub fn interrupted() -> Fault {
        Fault::new(Cause::Interrupted, "interrupted")
    }

    pub fn cause(&self) -> Cause {
        self.0.cause
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn into_message(self) -> String {
        self.0.message
    }

    /// Whether a program's own handler may catch it.
    pub fn is_catchable(&self) -> bool {
        matches!(self.cause(), Cause::Error | Cause::DivisionByZero | Cause::ZeroStep)
    }
}
