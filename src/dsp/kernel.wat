;; The loop of `runPlain` in kernel.ts, with a slot's real and imaginary part in the two lanes of one vector.
;; It does the same operations in the same order, so the results agree to the last bit.
(module
  (memory (export "memory") 1)

  ;; All addresses are in bytes. The last error is read from and left at address 0. Adds the squared errors to $energy.
  (func (export "run")
    (param $coefficients i32) (param $state i32) (param $stateEnd i32) (param $sample i32) (param $sampleEnd i32)
    (param $energy f64) (result f64)
    (local $c i32) (local $s i32) (local $error f64)
    (local $errors v128) (local $x v128) (local $estimate v128) (local $flipReal v128)

    (local.set $flipReal (v128.const f64x2 -0.0 0.0))
    (local.set $error (f64.load (i32.const 0)))
    (loop $samples
      (local.set $errors (f64x2.splat (local.get $error)))
      (local.set $estimate (v128.const f64x2 0 0))
      (local.set $c (local.get $coefficients))
      (local.set $s (local.get $state))
      (loop $slots
        ;; Correct: x = state + L·e
        (local.set $x
          (f64x2.add (v128.load (local.get $s)) (f64x2.mul (v128.load offset=16 (local.get $c)) (local.get $errors))))
        ;; Turn: (re, im)·cos + (im, re)·(−sin, sin)
        (local.set $x
          (f64x2.add
            (f64x2.mul (local.get $x) (v128.load64_splat (local.get $c)))
            (f64x2.mul
              (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $x) (local.get $x))
              (v128.xor (v128.load64_splat offset=8 (local.get $c)) (local.get $flipReal)))))
        (v128.store (local.get $s) (local.get $x))
        (local.set $estimate (f64x2.add (local.get $estimate) (local.get $x)))
        (local.set $c (i32.add (local.get $c) (i32.const 32)))
        (br_if $slots (i32.lt_u (local.tee $s (i32.add (local.get $s) (i32.const 16))) (local.get $stateEnd))))
      (local.set $error (f64.sub (f64.load (local.get $sample)) (f64x2.extract_lane 0 (local.get $estimate))))
      (local.set $energy (f64.add (local.get $energy) (f64.mul (local.get $error) (local.get $error))))
      (br_if $samples (i32.lt_u (local.tee $sample (i32.add (local.get $sample) (i32.const 8))) (local.get $sampleEnd))))
    (f64.store (i32.const 0) (local.get $error))
    (local.get $energy)))
