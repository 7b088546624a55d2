(** * A function whose rate is never positive does not rise

    No derivative is needed. Cut [0, y] into equal slices, add up the changes, and let the slices
    shrink. *)

From Verichase Require Export Sums.

(** Over a slice of [0, y], G gains at most the rate g at the slice's end, up to a square. *)
Definition has_rate (y : R) (G g : R -> R) :=
  exists K, forall s t, 0 <= s <= t -> t <= y -> G t - G s <= g t * (t - s) + K * (t - s) ^ 2.

Lemma some_multiple_exceeds a b : 0 < b -> exists m, a < (INR m + 1) * b.
Proof.
  intros Hb. destruct (archimed (a / b)) as [above _]. exists (Z.to_nat (up (a / b))).
  pose proof (div_mul a b Hb). rewrite INR_IZR_INZ.
  assert (IZR (up (a / b)) <= IZR (Z.of_nat (Z.to_nat (up (a / b))))) by (apply IZR_le; lia). nra.
Qed.

Lemma falls_with_its_rate y G g :
  0 <= y -> has_rate y G g -> (forall t, 0 <= t < y -> g t <= 0) -> G y <= G 0.
Proof.
  intros [Hy | <-] [K slice] falling; [|lra]. apply Rnot_lt_le. intros rises.
  assert (exists m, (g y + K * y) * y < (INR m + 1) * (G y - G 0)) as [m many]
    by (apply some_multiple_exceeds; lra).
  pose proof (pos_INR m). set (l := y / (INR m + 1)). assert (0 < l) by (unfold l; sign).
  assert (whole : y = INR m * l + l) by (unfold l; field; lra). clearbody l.
  assert (early : forall j, INR j * l < y -> G (INR j * l) - G 0 <= K * INR j * l ^ 2).
  { induction j; [simpl; rewrite Rmult_0_l; lra|]. rewrite S_INR. intros before.
    pose proof (pos_INR j). specialize (IHj ltac:(lra)).
    pose proof (falling ((INR j + 1) * l) ltac:(sign)).
    pose proof (slice (INR j * l) ((INR j + 1) * l) ltac:(sign) ltac:(lra)). nra. }
  (* The rate at y itself may be positive, but it counts for one slice only. *)
  specialize (early m ltac:(lra)). specialize (slice (INR m * l) y ltac:(sign) ltac:(lra)).
  replace (y - INR m * l) with l in slice by lra.
  assert (G y - G 0 <= (g y + K * y) * l) by (rewrite whole at 3; lra).
  assert ((INR m + 1) * (G y - G 0) <= (g y + K * y) * y) by (rewrite whole at 4; nra). nra.
Qed.

Lemma rate_of_sum y m (a : vector) (G g : nat -> R -> R) :
  (∀ i < m, 0 <= a i /\ has_rate y (G i) (g i)) ->
  has_rate y (fun t => ∑ i < m, a i * G i t) (fun t => ∑ i < m, a i * g i t).
Proof.
  induction m; intros each; [exists 0; simpl; intros; lra|].
  destruct IHm as [K earlier]; [auto|]. destruct (each m) as (? & K' & last); [auto|].
  exists (K + a m * K'). intros s t Hs Ht. specialize (earlier s t Hs Ht).
  specialize (last s t Hs Ht). cbn [sum]. nra.
Qed.

Lemma exp_above_tangent a b : exp a * (b - a) <= exp b - exp a.
Proof.
  replace b with (a + (b - a)) at 2 by lra. rewrite exp_plus.
  pose proof (exp_ineq1_le (b - a)). pose proof (exp_pos a). nra.
Qed.

Lemma exp_near_tangent a b top : a <= top -> b <= top ->
  0 <= exp b * (b - a) - (exp b - exp a) <= exp top * (b - a) ^ 2.
Proof.
  intros Ha%exp_mono Hb%exp_mono. pose proof (exp_above_tangent a b).
  pose proof (exp_above_tangent b a). split; [lra|].
  apply Rle_trans with ((exp b - exp a) * (b - a)); [lra|]. destruct (Rle_dec a b).
  - assert (exp b - exp a <= exp top * (b - a)) by nra. nra.
  - assert (exp a - exp b <= exp top * (a - b)) by nra. nra.
Qed.

(** A coordinate that starts at x, and whose sum with the shift a grows at the rate q. *)
Definition flow (x a q t : R) := (x + a) * exp (q * t) - a.

Lemma flow_at_rest x a q t : q * t = 0 -> flow x a q t = x.
Proof. unfold flow. intros ->. rewrite exp_0. lra. Qed.

Lemma flow_rises x a q s t : 0 <= x + a -> q * s <= q * t -> flow x a q s <= flow x a q t.
Proof. intros ? ?%exp_mono. unfold flow. nra. Qed.

(** The chain rule, for a convex f whose slope f' is at least −B. *)
Lemma rate_along_flow (f f' : R -> R) B x a q y :
  (forall v v', 0 <= v -> 0 <= v' -> f v' - f v <= f' v' * (v' - v)) ->
  0 <= B -> (forall v, 0 <= v -> - B <= f' v) ->
  0 <= x + a -> (forall t, 0 <= t <= y -> 0 <= flow x a q t) ->
  has_rate y (fun t => f (flow x a q t)) (fun t => f' (flow x a q t) * q * (flow x a q t + a)).
Proof.
  intros convex HB bounded Hx positive. exists (B * (x + a) * exp (Rabs q * y) * q ^ 2).
  intros s t Hs Ht. eapply Rle_trans; [apply convex; apply positive; lra|].
  specialize (bounded _ (positive t ltac:(lra))). set (slope := f' _) in *.
  destruct (exp_near_tangent (q * s) (q * t) (Rabs q * y)) as [low high]; [cases; nra ..|].
  set (error := _ - (exp _ - exp _)) in *.
  assert (0 <= (slope + B) * (x + a) * error) by sign.
  apply (Rmult_le_compat_l (B * (x + a))) in high; [|sign]. unfold flow, error in *. lra.
Qed.
