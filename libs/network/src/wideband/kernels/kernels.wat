;; Loops over doubles, two at a time. Pointers and lengths are in bytes, and a length is a positive multiple of 16.
;; A complex vector has its imaginary parts $im bytes after its real parts.
;; After a change here, run `node scripts/assemble-kernels.mjs`.
(module
  (memory (export "memory") 64)

  ;; out = factor a, complex
  (func (export "scale") (param $out i32) (param $a i32) (param $im i32) (param $bytes i32) (param $factor f64)
    (local $k i32)
    (loop $next
      (v128.store (i32.add (local.get $out) (local.get $k))
        (f64x2.mul (f64x2.splat (local.get $factor)) (v128.load (i32.add (local.get $a) (local.get $k)))))
      (v128.store (i32.add (i32.add (local.get $out) (local.get $k)) (local.get $im))
        (f64x2.mul (f64x2.splat (local.get $factor)) (v128.load (i32.add (i32.add (local.get $a) (local.get $k)) (local.get $im)))))
      (br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $bytes)))))

  ;; out += factor a, complex
  (func (export "addScaled") (param $out i32) (param $a i32) (param $im i32) (param $bytes i32) (param $factor f64)
    (local $k i32)
    (loop $next
      (v128.store (i32.add (local.get $out) (local.get $k))
        (f64x2.add (v128.load (i32.add (local.get $out) (local.get $k)))
          (f64x2.mul (f64x2.splat (local.get $factor)) (v128.load (i32.add (local.get $a) (local.get $k))))))
      (v128.store (i32.add (i32.add (local.get $out) (local.get $k)) (local.get $im))
        (f64x2.add (v128.load (i32.add (i32.add (local.get $out) (local.get $k)) (local.get $im)))
          (f64x2.mul (f64x2.splat (local.get $factor)) (v128.load (i32.add (i32.add (local.get $a) (local.get $k)) (local.get $im))))))
      (br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $bytes)))))

  ;; out = p a + q b + r c, complex
  (func (export "blend") (param $out i32) (param $a i32) (param $b i32) (param $c i32) (param $im i32) (param $bytes i32) (param $p f64) (param $q f64) (param $r f64)
    (local $k i32)
    (loop $next
      (v128.store (i32.add (local.get $out) (local.get $k))
        (f64x2.add (f64x2.mul (f64x2.splat (local.get $p)) (v128.load (i32.add (local.get $a) (local.get $k))))
          (f64x2.add (f64x2.mul (f64x2.splat (local.get $q)) (v128.load (i32.add (local.get $b) (local.get $k))))
            (f64x2.mul (f64x2.splat (local.get $r)) (v128.load (i32.add (local.get $c) (local.get $k)))))))
      (v128.store (i32.add (i32.add (local.get $out) (local.get $k)) (local.get $im))
        (f64x2.add (f64x2.mul (f64x2.splat (local.get $p)) (v128.load (i32.add (i32.add (local.get $a) (local.get $k)) (local.get $im))))
          (f64x2.add (f64x2.mul (f64x2.splat (local.get $q)) (v128.load (i32.add (i32.add (local.get $b) (local.get $k)) (local.get $im))))
            (f64x2.mul (f64x2.splat (local.get $r)) (v128.load (i32.add (i32.add (local.get $c) (local.get $k)) (local.get $im)))))))
      (br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $bytes)))))

  ;; out = a b, complex
  (func (export "product") (param $out i32) (param $a i32) (param $b i32) (param $im i32) (param $bytes i32)
    (local $k i32) (local $aRe v128) (local $aIm v128) (local $bRe v128) (local $bIm v128)
    (loop $next
      (local.set $aRe (v128.load (i32.add (local.get $a) (local.get $k))))
      (local.set $aIm (v128.load (i32.add (i32.add (local.get $a) (local.get $k)) (local.get $im))))
      (local.set $bRe (v128.load (i32.add (local.get $b) (local.get $k))))
      (local.set $bIm (v128.load (i32.add (i32.add (local.get $b) (local.get $k)) (local.get $im))))
      (v128.store (i32.add (local.get $out) (local.get $k))
        (f64x2.sub (f64x2.mul (local.get $aRe) (local.get $bRe)) (f64x2.mul (local.get $aIm) (local.get $bIm))))
      (v128.store (i32.add (i32.add (local.get $out) (local.get $k)) (local.get $im))
        (f64x2.add (f64x2.mul (local.get $aRe) (local.get $bIm)) (f64x2.mul (local.get $aIm) (local.get $bRe))))
      (br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $bytes)))))

  ;; out += factor a b, complex
  (func (export "addProduct") (param $out i32) (param $a i32) (param $b i32) (param $im i32) (param $bytes i32) (param $factor f64)
    (local $k i32) (local $aRe v128) (local $aIm v128) (local $bRe v128) (local $bIm v128)
    (loop $next
      (local.set $aRe (f64x2.mul (f64x2.splat (local.get $factor)) (v128.load (i32.add (local.get $a) (local.get $k)))))
      (local.set $aIm (f64x2.mul (f64x2.splat (local.get $factor)) (v128.load (i32.add (i32.add (local.get $a) (local.get $k)) (local.get $im)))))
      (local.set $bRe (v128.load (i32.add (local.get $b) (local.get $k))))
      (local.set $bIm (v128.load (i32.add (i32.add (local.get $b) (local.get $k)) (local.get $im))))
      (v128.store (i32.add (local.get $out) (local.get $k))
        (f64x2.add (v128.load (i32.add (local.get $out) (local.get $k)))
          (f64x2.sub (f64x2.mul (local.get $aRe) (local.get $bRe)) (f64x2.mul (local.get $aIm) (local.get $bIm)))))
      (v128.store (i32.add (i32.add (local.get $out) (local.get $k)) (local.get $im))
        (f64x2.add (v128.load (i32.add (i32.add (local.get $out) (local.get $k)) (local.get $im)))
          (f64x2.add (f64x2.mul (local.get $aRe) (local.get $bIm)) (f64x2.mul (local.get $aIm) (local.get $bRe)))))
      (br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $bytes)))))

  ;; out = 1 / a, complex
  (func (export "inverse") (param $out i32) (param $a i32) (param $im i32) (param $bytes i32)
    (local $k i32) (local $aRe v128) (local $aIm v128) (local $scale v128)
    (loop $next
      (local.set $aRe (v128.load (i32.add (local.get $a) (local.get $k))))
      (local.set $aIm (v128.load (i32.add (i32.add (local.get $a) (local.get $k)) (local.get $im))))
      (local.set $scale (f64x2.div (v128.const f64x2 1 1)
        (f64x2.add (f64x2.mul (local.get $aRe) (local.get $aRe)) (f64x2.mul (local.get $aIm) (local.get $aIm)))))
      (v128.store (i32.add (local.get $out) (local.get $k))
        (f64x2.mul (local.get $aRe) (local.get $scale)))
      (v128.store (i32.add (i32.add (local.get $out) (local.get $k)) (local.get $im))
        (f64x2.mul (f64x2.neg (local.get $aIm)) (local.get $scale)))
      (br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $bytes)))))

  ;; out += factor a, real
  (func (export "addReal") (param $out i32) (param $a i32) (param $bytes i32) (param $factor f64)
    (local $k i32)
    (loop $next
      (v128.store (i32.add (local.get $out) (local.get $k))
        (f64x2.add (v128.load (i32.add (local.get $out) (local.get $k)))
          (f64x2.mul (f64x2.splat (local.get $factor)) (v128.load (i32.add (local.get $a) (local.get $k))))))
      (br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $bytes)))))

  ;; out *= a, real
  (func (export "weigh") (param $out i32) (param $a i32) (param $bytes i32)
    (local $k i32)
    (loop $next
      (v128.store (i32.add (local.get $out) (local.get $k))
        (f64x2.mul (v128.load (i32.add (local.get $out) (local.get $k))) (v128.load (i32.add (local.get $a) (local.get $k)))))
      (br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $bytes)))))

  ;; The sum of a b, real. Four running sums, as each addition waits for the one before.
  (func (export "dot") (param $a i32) (param $b i32) (param $bytes i32) (result f64)
    (local $s0 v128) (local $s1 v128) (local $s2 v128) (local $s3 v128)
    (block $done (loop $four
      (br_if $done (i32.lt_u (local.get $bytes) (i32.const 64)))
      (local.set $s0 (f64x2.add (local.get $s0)
        (f64x2.mul (v128.load offset=0 (local.get $a)) (v128.load offset=0 (local.get $b)))))
      (local.set $s1 (f64x2.add (local.get $s1)
        (f64x2.mul (v128.load offset=16 (local.get $a)) (v128.load offset=16 (local.get $b)))))
      (local.set $s2 (f64x2.add (local.get $s2)
        (f64x2.mul (v128.load offset=32 (local.get $a)) (v128.load offset=32 (local.get $b)))))
      (local.set $s3 (f64x2.add (local.get $s3)
        (f64x2.mul (v128.load offset=48 (local.get $a)) (v128.load offset=48 (local.get $b)))))
      (local.set $a (i32.add (local.get $a) (i32.const 64)))
      (local.set $b (i32.add (local.get $b) (i32.const 64)))
      (local.set $bytes (i32.sub (local.get $bytes) (i32.const 64)))
      (br $four)))
    (block $done (loop $rest
      (br_if $done (i32.eqz (local.get $bytes)))
      (local.set $bytes (i32.sub (local.get $bytes) (i32.const 16)))
      (local.set $s0 (f64x2.add (local.get $s0)
        (f64x2.mul (v128.load (i32.add (local.get $a) (local.get $bytes))) (v128.load (i32.add (local.get $b) (local.get $bytes))))))
      (br $rest)))
    (local.set $s0 (f64x2.add (f64x2.add (local.get $s0) (local.get $s1)) (f64x2.add (local.get $s2) (local.get $s3))))
    (f64.add (f64x2.extract_lane 0 (local.get $s0)) (f64x2.extract_lane 1 (local.get $s0)))))
