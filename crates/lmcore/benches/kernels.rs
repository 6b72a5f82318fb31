//! Our own Cholesky and bfloat16 loops against faer's and half's: `cargo bench -p lmcore`.

#![allow(dead_code, unused_imports, reason = "the solver's files are included whole")]

#[path = "../src/solver/linalg/bfloat16.rs"]
mod bfloat16;
#[path = "../src/simd.rs"]
mod simd;
#[path = "../src/solver/linalg/small_cholesky.rs"]
mod small_cholesky;

use std::hint::black_box;
use std::time::Instant;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::{MatMut, Par};
use half::bf16;

/// The best of many runs, in microseconds.
fn best_time(mut job: impl FnMut()) -> f64 {
    let times = (0..200).map(|_| {
        let start = Instant::now();
        job();
        start.elapsed().as_secs_f64() * 1e6
    });
    times.fold(f64::INFINITY, f64::min)
}

fn cholesky(size: usize) -> [f64; 2] {
    let entry = |k: usize| 0.5_f64.powi((k / size).abs_diff(k % size).min(20) as i32);
    let matrix = Vec::from_iter((0..size * size).map(entry));
    let mut storage = vec![0.0; size * size + 8];
    let aligned = storage.as_ptr().align_offset(64);
    let values = &mut storage[aligned..][..size * size];
    let ours = best_time(|| {
        values.copy_from_slice(&matrix);
        assert!(small_cholesky::factor(black_box(values), size, size));
    });
    let mut scratch =
        MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
    let theirs = best_time(|| {
        values.copy_from_slice(&matrix);
        let view = MatMut::from_column_major_slice_mut(black_box(values), size, size);
        let stack = MemStack::new(&mut scratch);
        cholesky_in_place(view, Default::default(), Par::Seq, stack, Default::default()).unwrap();
    });
    [ours, theirs]
}

/// Σ (x · vector) x over the rows, which is one step of conjugate gradients.
fn hessian_product(rows: usize, columns: usize) -> [f64; 2] {
    let features = Vec::from_iter((0..rows * columns).map(|k| (k as f64).sin()));
    let shares = Vec::from_iter((0..rows).map(|row| (row, 1.0)));
    let vector = vec![0.01; columns];
    let packed = bfloat16::Bfloat16Rows::new(&features, &vec![1.0; columns]);
    let ours = best_time(|| drop(black_box(packed.respond(&shares, &vector, 0.0))));

    let halves = Vec::from_iter(features.iter().copied().map(bf16::from_f64));
    let vector = black_box(vec![0.01_f32; columns]);
    let theirs = best_time(|| {
        let mut sums = vec![0.0; columns];
        simd::vectorized(
            #[inline(always)]
            || {
                for row in halves.chunks(columns) {
                    let mut lanes = [0.0; 32];
                    for (values, by) in row.chunks_exact(32).zip(vector.chunks_exact(32)) {
                        (0..32).for_each(|k| lanes[k] += values[k].to_f32() * by[k]);
                    }
                    let response: f32 = lanes.iter().sum();
                    sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += response * x.to_f32());
                }
            },
        );
        black_box(sums);
    });
    [ours, theirs]
}

fn main() {
    let report = |job: String, peer: &str, [ours, theirs]: [f64; 2]| {
        println!("{job}: {ours:.1} µs, and {peer} takes {:.1} times as long", theirs / ours);
    };
    for size in [16, 64, small_cholesky::SMALL] {
        report(format!("Cholesky of {size}"), "faer", cholesky(size));
    }
    for (rows, columns) in [(2_000, 256), (4_000, 1_024)] {
        report(
            format!("bfloat16 product of {rows} × {columns}"),
            "half",
            hessian_product(rows, columns),
        );
    }
}
