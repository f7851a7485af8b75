//! The class behind the file store. A call is a name, JSON and some floats; it is copied on the
//! JavaScript thread, and parsed, run and answered on the pool's.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use napi::bindgen_prelude::{AsyncTask, Buffer, Float32Array};
use napi::{Env, Task};
use napi_derive::napi;

use crate::allocator::release_free_memory;
use crate::failure::{Failure, guarded};
use crate::shared::{Shared, lock};
use crate::store::{self, Answer, Message};

/// A call that takes this long may have used a lot of memory, and will not notice giving it back.
const LONG_CALL: Duration = Duration::from_millis(10);

#[napi]
#[derive(Default)]
pub struct Handle {
    pub(crate) shared: Arc<Shared>,
    /// No method takes `&mut self`: napi holds a call's borrow until its task ends, and would refuse
    /// a `touch` meanwhile.
    staged: Mutex<Vec<Message>>,
}

fn message(json: String, floats: Option<Float32Array>) -> Message {
    Message { json, floats: floats.map(|floats| floats.to_vec()).unwrap_or_default() }
}

#[napi]
impl Handle {
    /// A handle with no database, until the call `open`.
    #[napi(constructor)]
    pub fn new() -> Handle {
        Handle::default()
    }

    /// Hands over part of the next call's input, so that a large write is copied a slice at a time.
    #[napi(catch_unwind)]
    pub fn stage(&self, json: String, floats: Option<Float32Array>) {
        lock(&self.staged).push(message(json, floats));
    }

    /// Drops what was staged for a call that will not be made.
    #[napi]
    pub fn unstage(&self) {
        *lock(&self.staged) = Vec::new();
    }

    #[napi(catch_unwind)]
    pub fn call(
        &self,
        name: String,
        json: String,
        floats: Option<Float32Array>,
    ) -> AsyncTask<Call> {
        let refused = self.shared.in_transaction() && name != "close";
        let (shared, staged) = (self.shared.clone(), std::mem::take(&mut *lock(&self.staged)));
        AsyncTask::new(Call { shared, name, request: message(json, floats), staged, refused })
    }

    /// Answers a read on this thread if that takes under `milliseconds`, and otherwise gives nothing.
    /// Going to the pool and back costs as much as many a search.
    #[napi(catch_unwind)]
    pub fn try_read(
        &self,
        name: String,
        json: String,
        floats: Option<Float32Array>,
        milliseconds: f64,
    ) -> Option<Reply> {
        let deadline = Instant::now() + Duration::from_secs_f64(milliseconds / 1e3);
        let request = message(json, floats);
        store::answer_before(&self.shared, deadline, &name, &request).transpose().map(Reply::of)
    }

    #[napi(catch_unwind)]
    pub fn touch(&self, ids: Vec<String>, at: f64) {
        self.shared.touch(ids.iter().filter_map(|id| Some((id.parse().ok()?, at as i64))));
    }
}

pub struct Call {
    shared: Arc<Shared>,
    name: String,
    request: Message,
    staged: Vec<Message>,
    /// It was made while a graph transaction was open, which only the caller can end.
    refused: bool,
}

/// A task's own errors can carry no code, so a failure comes back as data.
#[napi(object, object_from_js = false)]
pub struct Reply {
    pub code: Option<&'static str>,
    /// The answer's JSON, in parts if it is a long list; or the failure's message.
    pub parts: Vec<String>,
    pub bytes: Option<Buffer>,
}

impl Reply {
    fn of(output: Result<Answer, Failure>) -> Reply {
        match output {
            Ok(Answer { parts, bytes }) => {
                Reply { code: None, parts, bytes: (!bytes.is_empty()).then(|| bytes.into()) }
            }
            Err(Failure { code, message }) => {
                Reply { code: Some(code), parts: vec![message], bytes: None }
            }
        }
    }
}

#[napi]
impl Task for Call {
    type Output = Result<Answer, Failure>;
    type JsValue = Reply;

    fn compute(&mut self) -> napi::Result<Self::Output> {
        let (request, staged) =
            (std::mem::take(&mut self.request), std::mem::take(&mut self.staged));
        if self.refused {
            return Ok(Err(Shared::inside_transaction()));
        }
        let start = Instant::now();
        let answer = guarded(|| store::answer(&self.shared, &self.name, &request, staged));
        if start.elapsed() > LONG_CALL {
            release_free_memory();
        }
        Ok(answer)
    }

    fn resolve(&mut self, _: Env, output: Self::Output) -> napi::Result<Reply> {
        Ok(Reply::of(output))
    }
}
