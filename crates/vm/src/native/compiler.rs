//! Cranelift, on a thread of its own, so that the run neither waits for it nor lends it stack.

use std::fmt::Display;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetFrontendConfig};
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use super::Site;
use super::host::{self, ALARM_PERIOD};
use super::piece::Piece;
use super::translate::{self, Links};
use crate::RunError;

const STACK_BYTES: usize = 16 << 20;

/// Takes the machine's memory, and returns the address to go on from or a code from `host`.
pub(super) type Entry = unsafe extern "C" fn(*mut u64) -> u64;

pub(super) struct Compiled {
    pub(super) site: Site,
    pub(super) entry: Entry,
    pub(super) time: Duration,
}

/// Dropping it ends its threads and unmaps all code, without waiting for either.
pub(super) struct Compiler {
    orders: Sender<(Site, Piece)>,
    results: Receiver<Result<Compiled, RunError>>,
    is_busy: bool,
    alarm: Arc<AtomicU32>,
}

impl Compiler {
    pub(super) fn start() -> Result<Compiler, RunError> {
        let (orders, pieces) = mpsc::channel::<(Site, Piece)>();
        let (answers, results) = mpsc::channel();
        let alarm: Arc<AtomicU32> = Arc::default();
        let address: usize = alarm.as_ptr().expose_provenance();
        let weak: Weak<AtomicU32> = Arc::downgrade(&alarm);

        let compile_all = move || match Backend::new(address) {
            Ok(mut backend) => {
                pieces
                    .iter()
                    .for_each(|(site, piece)| _ = answers.send(backend.compile(site, &piece)));
                // SAFETY: the orders have ended, so the `Compiler` is gone, and no piece runs without it.
                unsafe { backend.module.free_memory() };
            }
            Err(error) => _ = answers.send(Err(error)),
        };
        let keep_time = move || loop {
            thread::sleep(ALARM_PERIOD);
            let Some(alarm) = weak.upgrade() else { return };
            alarm.store(1, Ordering::Relaxed);
        };
        let named = |name: &str| thread::Builder::new().name(name.to_owned());
        named("nmpl-compiler").stack_size(STACK_BYTES).spawn(compile_all).map_err(unavailable)?;
        named("nmpl-alarm").spawn(keep_time).map_err(unavailable)?;
        Ok(Compiler { orders, results, is_busy: false, alarm })
    }

    pub(super) fn alarm(&self) -> &AtomicU32 {
        &self.alarm
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_busy
    }

    pub(super) fn order(&mut self, site: Site, piece: Piece) {
        self.is_busy = true;
        // If the thread has ended, `collect` tells why.
        _ = self.orders.send((site, piece));
    }

    /// The piece that was ordered, if it is ready within `patience`.
    pub(super) fn collect(&mut self, patience: Duration) -> Result<Option<Compiled>, RunError> {
        let result: Result<Compiled, RunError> = match self.results.recv_timeout(patience) {
            Ok(result) => result,
            Err(RecvTimeoutError::Timeout) => return Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(unavailable("the code generator failed")),
        };
        self.is_busy = false;
        result.map(Some)
    }
}

fn unavailable(cause: impl Display) -> RunError {
    RunError::NoNativeEngine(cause.to_string())
}

/// Each function is written to fresh pages, which then become executable and stop being writable.
struct Backend {
    module: JITModule,
    context: Context,
    builder: FunctionBuilderContext,
    links: Links,
}

impl Backend {
    fn new(alarm: usize) -> Result<Backend, RunError> {
        if cfg!(not(all(target_pointer_width = "64", target_endian = "little"))) {
            return Err(unavailable("it needs a 64-bit, little-endian processor"));
        }
        let mut flags: settings::Builder = settings::builder();
        let verifies: &str = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in
            [("opt_level", "none"), ("enable_verifier", verifies), ("unwind_info", "false")]
        {
            flags.set(name, value).map_err(unavailable)?;
        }
        let isa: OwnedTargetIsa = cranelift_native::builder()
            .map_err(unavailable)?
            .finish(Flags::new(flags))
            .map_err(unavailable)?;
        let mut backend: Backend = Backend {
            module: JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())),
            context: Context::new(),
            builder: FunctionBuilderContext::new(),
            links: Links { alarm, serve: 0 },
        };
        let serve: usize = (host::serve as *const ()).expose_provenance();
        let shim: *const u8 = backend.define(|function, builder, target| {
            translate::shim(function, builder, target, serve)
        })?;
        backend.links.serve = shim.expose_provenance();
        Ok(backend)
    }

    fn compile(&mut self, site: Site, piece: &Piece) -> Result<Compiled, RunError> {
        let start: Instant = Instant::now();
        let links: Links = self.links;
        let code: *const u8 = self.define(|function, builder, target| {
            translate::piece(function, builder, target, piece, links)
        })?;
        // SAFETY: `translate::piece` gives the function this signature and the C calling convention.
        let entry: Entry = unsafe { std::mem::transmute::<*const u8, Entry>(code) };
        Ok(Compiled { site, entry, time: start.elapsed() })
    }

    fn define(
        &mut self,
        build: impl FnOnce(&mut Function, &mut FunctionBuilderContext, TargetFrontendConfig),
    ) -> Result<*const u8, RunError> {
        self.context.clear();
        build(&mut self.context.func, &mut self.builder, self.module.target_config());
        let id: FuncId = self
            .module
            .declare_anonymous_function(&self.context.func.signature)
            .map_err(unavailable)?;
        self.module.define_function(id, &mut self.context).map_err(unavailable)?;
        self.module.finalize_definitions().map_err(unavailable)?;
        Ok(self.module.get_finalized_function(id))
    }
}
