//! Keeps what arrives while the host is waiting for a reply.

use std::collections::VecDeque;

use crate::stream::{Loss, LossCause, Message};

/// A caller who sends commands and never takes frames loses those beyond this, and is told.
const MAX_BYTES: usize = 512 << 20;

#[derive(Default)]
pub(super) struct Inbox {
    messages: VecDeque<Message>,
    bytes: usize,
}

impl Inbox {
    pub(super) fn push(&mut self, mut message: Message) {
        let full = self.bytes >= MAX_BYTES;
        match &mut message {
            Message::Frame(frame) if full => message = Message::Loss(Loss::new(frame.number, 1, LossCause::Overflow)),

            _ => {}
        }
        self.bytes += size(&message);
        self.messages.push_back(message);
    }

    pub(super) fn pop(&mut self) -> Option<Message> {
        self.messages.pop_front().inspect(|message| self.bytes -= size(message))
    }
}

fn size(message: &Message) -> usize {
    match message {
        Message::Frame(frame) => size_of_val(&frame.samples[..]),
        Message::Words { bytes, .. } => bytes.len(),
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stream::WholeFrame;

    #[test]
    fn a_frame_past_the_limit_becomes_a_loss() {
        let frame = |number| {
            Message::Frame(WholeFrame { number, timestamp_us: 0, second_field: false, samples: vec![0; MAX_BYTES / 2] })
        };
        let mut inbox = Inbox::default();
        inbox.push(frame(0));
        inbox.push(frame(1));
        assert!(matches!(inbox.pop(), Some(Message::Frame(WholeFrame { number: 0, .. }))));
        inbox.push(frame(2));
        assert_eq!(inbox.pop(), Some(Message::Loss(Loss::new(1, 1, LossCause::Overflow))));
        assert!(matches!(inbox.pop(), Some(Message::Frame(WholeFrame { number: 2, .. }))));
    }
}
