;; After a change here, run `node scripts/assemble-kernels.mjs`.
(module
  (memory (export "memory") 16)

  ;; Writes the means of $count bins, one or more, as doubles. Bin k starts at sample $firstEdge + k $width, and shares
  ;; that sample with the bin before. $samples points to the float in which bin $bin starts. Up to three floats after
  ;; the last that is needed are read, and ignored.
  (func (export "average")
    (param $means i32) (param $samples i32) (param $firstEdge f64) (param $width f64) (param $bin f64) (param $count i32)
    (local $edge f64) (local $origin f64) (local $perSample f64) (local $head f64) (local $tail f64)
    (local $at i32) (local $stop i32) (local $sums v128)
    (local.set $perSample (f64.div (f64.const 1) (local.get $width)))
    (local.set $edge (f64.add (local.get $firstEdge) (f64.mul (local.get $bin) (local.get $width))))
    (local.set $origin (f64.floor (local.get $edge)))
    (local.set $at (local.get $samples))
    ;; $head and $tail are what lies before the edge, of the samples in which a bin starts and ends.
    (local.set $head (f64.mul (f64.sub (local.get $edge) (local.get $origin)) (f64.promote_f32 (f32.load (local.get $at)))))
    (loop $bins
      (local.set $bin (f64.add (local.get $bin) (f64.const 1)))
      (local.set $edge (f64.add (local.get $firstEdge) (f64.mul (local.get $bin) (local.get $width))))
      (local.set $stop (i32.add (local.get $samples)
        (i32.shl (i32.trunc_f64_s (f64.sub (local.get $edge) (local.get $origin))) (i32.const 2))))
      (local.set $tail (f64.mul (f64.sub (local.get $edge) (f64.floor (local.get $edge)))
        (f64.promote_f32 (f32.load (local.get $stop)))))

      (local.set $sums (v128.const f32x4 0 0 0 0))
      (block $fewerThanFour
        (loop $fours
          (br_if $fewerThanFour (i32.gt_u (i32.add (local.get $at) (i32.const 16)) (local.get $stop)))
          (local.set $sums (f32x4.add (local.get $sums) (v128.load (local.get $at))))
          (local.set $at (i32.add (local.get $at) (i32.const 16)))
          (br $fours)))
      (local.set $sums (f32x4.add (local.get $sums) (v128.and (v128.load (local.get $at))
        (i32x4.gt_s (i32x4.splat (i32.sub (local.get $stop) (local.get $at))) (v128.const i32x4 0 4 8 12)))))

      (f64.store (local.get $means) (f64.mul (local.get $perSample)
        (f64.add (f64.sub (local.get $tail) (local.get $head)) (f64.promote_f32 (f32.add
          (f32.add (f32x4.extract_lane 0 (local.get $sums)) (f32x4.extract_lane 1 (local.get $sums)))
          (f32.add (f32x4.extract_lane 2 (local.get $sums)) (f32x4.extract_lane 3 (local.get $sums))))))))
      (local.set $head (local.get $tail))
      (local.set $at (local.get $stop))
      (local.set $means (i32.add (local.get $means) (i32.const 8)))
      (br_if $bins (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))))
