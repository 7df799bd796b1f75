;; The twins of `tune` and `run` in resonators.ts, and of `spreadPlain` in spreading.ts. Those files describe the layouts.
;; A vector holds two numbers, and all addresses are in bytes.
(module
  (memory (export "memory") 10)

  (func (export "tune")
    (param $row i32) (param $coefficients i32) (param $end i32)
    (param $states i32) (param $statesEnd i32) (param $channelBytes i32)
    (param $offsetRad f64) (param $gainScale f64)
    (local $s i32) (local $turn v128) (local $turnVersine v128) (local $turnSin v128)
    (local $cos v128) (local $sin v128) (local $versine v128) (local $gain v128) (local $ratio v128) (local $mix v128)
    (local $value v128) (local $difference v128)

    (loop $pairs
      (local.set $turn (f64x2.mul (v128.load (local.get $row)) (f64x2.splat (local.get $offsetRad))))
      (local.set $turnVersine (f64x2.mul (f64x2.mul (local.get $turn) (local.get $turn)) (v128.const f64x2 0.5 0.5)))
      (local.set $turnSin
        (f64x2.sub
          (local.get $turn)
          (f64x2.mul
            (f64x2.mul (local.get $turn) (local.get $turnVersine))
            (v128.const f64x2 0.3333333333333333 0.3333333333333333))))
      (local.set $versine (v128.load offset=16 (local.get $row)))
      (local.set $sin (v128.load offset=32 (local.get $row)))
      (local.set $cos (f64x2.sub (v128.const f64x2 1 1) (local.get $versine)))
      (local.set $versine
        (f64x2.add
          (local.get $versine)
          (f64x2.add (f64x2.mul (local.get $cos) (local.get $turnVersine)) (f64x2.mul (local.get $sin) (local.get $turnSin)))))
      (local.set $sin
        (f64x2.add
          (local.get $sin)
          (f64x2.sub (f64x2.mul (local.get $cos) (local.get $turnSin)) (f64x2.mul (local.get $sin) (local.get $turnVersine)))))

      ;; Give every channel the difference that keeps its phasor.
      (local.set $ratio (f64x2.div (local.get $sin) (v128.load offset=48 (local.get $coefficients))))
      (local.set $mix
        (f64x2.sub
          (f64x2.mul (f64x2.mul (local.get $ratio) (v128.load (local.get $coefficients))) (v128.const f64x2 0.5 0.5))
          (local.get $versine)))
      (local.set $s (local.get $states))
      (block $done
        (loop $channels
          (br_if $done (i32.ge_u (local.get $s) (local.get $statesEnd)))
          (local.set $difference (v128.load offset=16 (local.get $s)))
          (local.set $value (f64x2.sub (v128.load (local.get $s)) (local.get $difference)))
          (local.set $difference
            (f64x2.add (f64x2.mul (local.get $ratio) (local.get $difference)) (f64x2.mul (local.get $mix) (local.get $value))))
          (v128.store (local.get $s) (f64x2.add (local.get $value) (local.get $difference)))
          (v128.store offset=16 (local.get $s) (local.get $difference))
          (local.set $s (i32.add (local.get $s) (local.get $channelBytes)))
          (br $channels)))

      (local.set $gain (f64x2.mul (v128.load offset=48 (local.get $row)) (f64x2.splat (local.get $gainScale))))
      (local.set $difference
        (f64x2.neg
          (f64x2.add
            (f64x2.mul (local.get $versine) (local.get $gain))
            (f64x2.mul
              (local.get $sin)
              (f64x2.mul (v128.load offset=64 (local.get $row)) (f64x2.splat (local.get $gainScale)))))))
      (v128.store (local.get $coefficients) (f64x2.add (local.get $versine) (local.get $versine)))
      (v128.store offset=16 (local.get $coefficients) (f64x2.add (local.get $gain) (local.get $difference)))
      (v128.store offset=32 (local.get $coefficients) (local.get $difference))
      (v128.store offset=48 (local.get $coefficients) (local.get $sin))

      (local.set $row (i32.add (local.get $row) (i32.const 80)))
      (local.set $states (i32.add (local.get $states) (i32.const 32)))
      (br_if $pairs
        (i32.lt_u (local.tee $coefficients (i32.add (local.get $coefficients) (i32.const 64))) (local.get $end)))))

  ;; The channel's newest error is read from and left at $errorAt. Each sample is replaced by its error, and the
  ;; squared errors are added to $energy.
  ;; A sample's prediction is Σz + e·Σgain. Both sums are known before its pass, so no pass waits for the one before.
  (func (export "run")
    (param $coefficients i32) (param $state i32) (param $stateEnd i32) (param $errorAt i32)
    (param $sample i32) (param $sampleEnd i32) (param $energy f64) (result f64)
    (local $c i32) (local $s i32) (local $error f64) (local $errors v128) (local $nexts v128) (local $gains v128)
    (local $value v128) (local $difference v128) (local $first v128) (local $second v128)

    (local.set $c (local.get $coefficients))
    (local.set $s (local.get $state))
    (loop $pairs
      (local.set $nexts
        (f64x2.add (local.get $nexts) (f64x2.add (v128.load (local.get $s)) (v128.load offset=32 (local.get $s)))))
      (local.set $gains
        (f64x2.add (local.get $gains) (f64x2.add (v128.load offset=16 (local.get $c)) (v128.load offset=80 (local.get $c)))))
      (local.set $c (i32.add (local.get $c) (i32.const 128)))
      (br_if $pairs (i32.lt_u (local.tee $s (i32.add (local.get $s) (i32.const 64))) (local.get $stateEnd))))

    (local.set $error (f64.load (local.get $errorAt)))
    (loop $samples
      (local.set $errors (f64x2.splat (local.get $error)))
      (local.set $value (f64x2.add (local.get $nexts) (f64x2.mul (local.get $gains) (local.get $errors))))
      (local.set $error
        (f64.sub
          (f64.load (local.get $sample))
          (f64.add (f64x2.extract_lane 0 (local.get $value)) (f64x2.extract_lane 1 (local.get $value)))))
      (f64.store (local.get $sample) (local.get $error))
      (local.set $energy (f64.add (local.get $energy) (f64.mul (local.get $error) (local.get $error))))

      (local.set $nexts (v128.const f64x2 0 0))
      (local.set $c (local.get $coefficients))
      (local.set $s (local.get $state))
      (loop $pairs
        (local.set $value
          (f64x2.add (v128.load (local.get $s)) (f64x2.mul (v128.load offset=16 (local.get $c)) (local.get $errors))))
        (local.set $difference
          (f64x2.sub
            (f64x2.add (v128.load offset=16 (local.get $s)) (f64x2.mul (v128.load offset=32 (local.get $c)) (local.get $errors)))
            (f64x2.mul (v128.load (local.get $c)) (local.get $value))))
        (v128.store (local.get $s) (local.tee $first (f64x2.add (local.get $value) (local.get $difference))))
        (v128.store offset=16 (local.get $s) (local.get $difference))

        (local.set $value
          (f64x2.add (v128.load offset=32 (local.get $s)) (f64x2.mul (v128.load offset=80 (local.get $c)) (local.get $errors))))
        (local.set $difference
          (f64x2.sub
            (f64x2.add (v128.load offset=48 (local.get $s)) (f64x2.mul (v128.load offset=96 (local.get $c)) (local.get $errors)))
            (f64x2.mul (v128.load offset=64 (local.get $c)) (local.get $value))))
        (v128.store offset=32 (local.get $s) (local.tee $second (f64x2.add (local.get $value) (local.get $difference))))
        (v128.store offset=48 (local.get $s) (local.get $difference))

        (local.set $nexts (f64x2.add (local.get $nexts) (f64x2.add (local.get $first) (local.get $second))))
        (local.set $c (i32.add (local.get $c) (i32.const 128)))
        (br_if $pairs (i32.lt_u (local.tee $s (i32.add (local.get $s) (i32.const 64))) (local.get $stateEnd))))
      (br_if $samples (i32.lt_u (local.tee $sample (i32.add (local.get $sample) (i32.const 8))) (local.get $sampleEnd))))
    (f64.store (local.get $errorAt) (local.get $error))
    (local.get $energy))

  ;; It takes the samples $stride apart, so that no load overlaps a store that is still on its way.
  (func (export "spread")
    (param $samples i32) (param $count i32) (param $stride i32) (param $table i32) (param $grid i32)
    (param $first f64) (param $step f64)
    (local $start i32) (local $n i32) (local $at i32) (local $row i32)
    (local $position i64) (local $advance i64) (local $lower v128) (local $upper v128)

    ;; A position is in fixed point: the grid's point from bit 40, the table's row from bit 32, and then a fraction.
    (local.set $advance
      (i64.trunc_f64_s (f64.mul (f64.mul (f64.convert_i32_s (local.get $stride)) (local.get $step)) (f64.const 0x1p40))))
    (loop $passes
      (local.set $n (local.get $start))
      (local.set $position
        (i64.trunc_f64_s
          (f64.mul
            (f64.add (local.get $first) (f64.mul (f64.convert_i32_s (local.get $n)) (local.get $step)))
            (f64.const 0x1p40))))
      (loop $samples
        (local.set $row (i32.wrap_i64 (i64.shr_u (local.get $position) (i64.const 32))))
        (local.set $at (i32.add (local.get $grid) (i32.shl (i32.shr_u (local.get $row) (i32.const 8)) (i32.const 3))))
        (local.set $row (i32.add (local.get $table) (i32.shl (i32.and (local.get $row) (i32.const 255)) (i32.const 6))))
        (local.set $lower (v128.load64_splat (i32.add (local.get $samples) (i32.shl (local.get $n) (i32.const 3)))))
        (local.set $upper
          (f64x2.mul
            (local.get $lower)
            (f64x2.splat (f64.mul (f64.convert_i32_u (i32.wrap_i64 (local.get $position))) (f64.const 0x1p-32)))))
        (local.set $lower (f64x2.sub (local.get $lower) (local.get $upper)))
        (v128.store (local.get $at)
          (f64x2.add
            (v128.load (local.get $at))
            (f64x2.add
              (f64x2.mul (local.get $lower) (v128.load (local.get $row)))
              (f64x2.mul (local.get $upper) (v128.load offset=64 (local.get $row))))))
        (v128.store offset=16 (local.get $at)
          (f64x2.add
            (v128.load offset=16 (local.get $at))
            (f64x2.add
              (f64x2.mul (local.get $lower) (v128.load offset=16 (local.get $row)))
              (f64x2.mul (local.get $upper) (v128.load offset=80 (local.get $row))))))
        (v128.store offset=32 (local.get $at)
          (f64x2.add
            (v128.load offset=32 (local.get $at))
            (f64x2.add
              (f64x2.mul (local.get $lower) (v128.load offset=32 (local.get $row)))
              (f64x2.mul (local.get $upper) (v128.load offset=96 (local.get $row))))))
        (v128.store offset=48 (local.get $at)
          (f64x2.add
            (v128.load offset=48 (local.get $at))
            (f64x2.add
              (f64x2.mul (local.get $lower) (v128.load offset=48 (local.get $row)))
              (f64x2.mul (local.get $upper) (v128.load offset=112 (local.get $row))))))
        (local.set $position (i64.add (local.get $position) (local.get $advance)))
        (br_if $samples (i32.lt_u (local.tee $n (i32.add (local.get $n) (local.get $stride))) (local.get $count))))
      (br_if $passes (i32.lt_u (local.tee $start (i32.add (local.get $start) (i32.const 1))) (local.get $stride))))))
