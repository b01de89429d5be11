use std::collections::VecDeque;

use dvp_gateware::base::{DualClockFifo, EarlyWrap};
use rust_hdl_core::prelude::*;

use crate::Bench;

#[test]
fn the_queue_keeps_order_and_honours_its_slack_at_any_ratio_of_clocks() {
    const SLACK: usize = 6;
    for (seed, write_share) in [(1, 0.1), (2, 0.5), (3, 0.9)] {
        let (mut queue, mut random) =
            (Bench::new(DualClockFifo::<Bits<8>>::new(32, SLACK, 4)), fastrand::Rng::with_seed(seed));
        let (mut inside, mut late_writes, mut most, mut passed) = (VecDeque::new(), 0, 0, 0);
        while passed < 100 {
            if random.f32() < write_share {
                late_writes = if queue.full.val() { late_writes + 1 } else { 0 };
                (queue.write.next, queue.write_data.next) = (late_writes <= SLACK, random.u8(..).to_bits());
                inside.extend(queue.write.next.then_some(queue.write_data.next));
                queue.tick(|queue| &mut queue.write_clock);
            } else {
                queue.pop.next = random.u8(..4) > 0;
                if queue.pop.next && queue.valid.val() {
                    assert_eq!(Some(queue.data.val()), inside.pop_front());
                    passed += 1;
                }
                queue.tick(|queue| &mut queue.read_clock);
            }
            most = most.max(inside.len());
        }
        assert!(most <= 32 + 2 && (write_share < 0.9 || most >= 32), "{most} words were inside");
    }
}

#[test]
#[should_panic(expected = "not 48")]
fn a_depth_that_gray_code_cannot_count_is_refused() {
    DualClockFifo::<Bit>::new(48, 0, 1);
}

#[test]
fn the_early_counter_counts_through_its_wrap() {
    let mut counter = Bench::new(EarlyWrap::<2>::default());
    for expected in (-4..9).map(|count: i32| count as u32) {
        for step in [false, true] {
            assert_eq!(counter.count.val().to_u32(), expected);
            counter.step.next = step;
            counter.tick(|counter| &mut counter.clock);
        }
    }
}
