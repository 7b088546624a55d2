(** * Finitely many conditions, for an h that is linear in 1/r between nodes

    That h is a sum of ramps, one for each gap between nodes. As r h(r) is linear on a gap, an
    inequality that is linear in r and r h(r) holds there if it holds at the two ends. *)

From Verichase Require Export Pairs.

(** ** One ramp *)

(** The trapezoid rule overestimates the integral of 1/r. *)
Lemma ln_below_trapezoid t : 1 <= t -> ln t <= (t - / t) / 2.
Proof.
  intros Ht. assert (Hx : 0 <= ln t) by now apply ln_nonneg.
  rewrite <- (exp_ln t) at 2 3 by lra. rewrite <- exp_Ropp. fold (sinh (ln t)).
  destruct Hx as [Hx | <-]; [|rewrite sinh_0; lra].
  destruct (MVT_cor2 sinh cosh 0 (ln t) Hx) as (s & slope & _); [auto using derivable_pt_lim_sinh|].
  rewrite sinh_0 in slope. enough (1 <= cosh s) by nra.
  unfold cosh. pose proof (exp_ineq1_le s). pose proof (exp_ineq1_le (- s)). lra.
Qed.

Section Ramp.
  Context (a b : R).

  (** The ramp is 1 up to a and 0 from b on. [ramp_area r] is its integral from r to ∞. *)
  Definition ramp r :=
    if Rle_dec r a then 1 else if Rle_dec b r then 0 else a * (b - r) / (r * (b - a)).
  Definition clamp r := if Rle_dec r a then a else if Rle_dec b r then b else r.
  Definition curved r := a / (b - a) * (b * ln (b / r) - (b - r)).
  Definition ramp_area r := Rmax 0 (a - r) + curved (clamp r).

  Lemma ramp_before r : r <= a -> ramp r = 1.
  Proof. unfold ramp. cases; lra. Qed.

  Lemma ramp_after r : a < b <= r -> ramp r = 0.
  Proof. unfold ramp. cases; lra. Qed.

  Lemma ramp_inside r : 0 <= a < b -> a <= r <= b -> r * ramp r = a * (b - r) / (b - a).
  Proof.
    intros. unfold ramp. cases; [replace r with a by lra | replace r with b by lra |]; field; lra.
  Qed.

  Lemma ramp_range r : 0 <= a < b -> 0 <= ramp r <= 1.
  Proof. intros. unfold ramp. cases; try lra. split; [sign | apply div_le; [sign | nra]]. Qed.

  Context (Hab : 0 < a < b).

  Lemma clamp_range r : a <= clamp r <= b.
  Proof. unfold clamp. cases; lra. Qed.

  Lemma curved_above_tangent r s : a <= r <= b -> 0 < s -> curved r - curved s <= (s - r) * ramp r.
  Proof.
    intros Hr Hs. replace (ramp r) with (r * ramp r / r) by (field; lra).
    rewrite ramp_inside by lra. pose proof (ln_below_tangent (s / r) ltac:(sign)) as tangent.
    apply (Rmult_le_compat_l (a / (b - a) * b)) in tangent; [|sign].
    replace ((s - r) * _) with (a / (b - a) * (b * (s / r - 1) - (s - r))) by (field; lra).
    unfold curved. rewrite !ln_div in * by lra. lra.
  Qed.

  Lemma ramp_area_above_tangent r s : ramp_area r - ramp_area s <= (s - r) * ramp r.
  Proof.
    pose proof (clamp_range s). pose proof (ramp_range r ltac:(lra)).
    pose proof (curved_above_tangent (clamp r) (clamp s) (clamp_range r) ltac:(lra)) as tangent.
    assert (Hs : s = clamp s - Rmax 0 (a - s) + Rmax 0 (s - b)) by (unfold clamp; cases; lra).
    pose proof (Rmax_l 0 (a - s)). pose proof (Rmax_l 0 (s - b)). unfold ramp_area.
    destruct (Rle_dec r a); [|rewrite (Rmax_left 0 (a - r)) by lra; destruct (Rle_dec b r)].
    - replace (clamp r) with a in * by (unfold clamp; cases; lra).
      rewrite ramp_before, (Rmax_right 0 (a - r)) in * by lra. lra.
    - replace (clamp r) with b in * by (unfold clamp; cases; lra).
      rewrite ramp_after in * by lra. lra.
    - replace (clamp r) with r in * by (unfold clamp; cases; lra). nra.
  Qed.

  Lemma ramp_area_nonneg r : 0 <= ramp_area r.
  Proof.
    pose proof (ramp_area_above_tangent b r) as tangent. rewrite ramp_after in tangent by lra.
    enough (ramp_area b = 0) by lra. unfold ramp_area, curved.
    replace (clamp b) with b by (unfold clamp; cases; lra).
    rewrite Rmax_left, ln_div; lra.
  Qed.

  Lemma ramp_area_at_0 : ramp_area 0 <= (a + b) / 2.
  Proof.
    unfold ramp_area, curved. replace (clamp 0) with a by (unfold clamp; cases; lra).
    pose proof (ln_below_trapezoid (b / a) ltac:(apply le_div; lra)) as below.
    apply (Rmult_le_compat_l (a / (b - a) * b)) in below; [|sign]. rewrite Rmax_right by lra.
    replace ((a + b) / 2) with (a + a / (b - a) * (b * ((b / a - / (b / a)) / 2) - (b - a)))
      by (field; lra).
    lra.
  Qed.
End Ramp.

(** ** The nodes r 0 = 0 < r 1 < ... < r m, with the values v 0 = v 1 ≥ ... ≥ v m = 0 *)

Section Nodes.
  Context (m : nat) (r v : nat -> R).
  Context (r_starts : r O = 0) (r_rises : ∀ j < m, r j < r (S j)).
  Context (v_starts : v O = v 1%nat) (v_falls : ∀ j < (S m), v (S j) <= v j) (v_ends : v m = 0).

  Definition interpolant s := ∑ j < m, (v j - v (S j)) * ramp (r j) (r (S j)) s.
  Definition its_integral s := ∑ j < m, (v j - v (S j)) * ramp_area (r j) (r (S j)) s.
  Notation h := interpolant.

  Lemma r_order i j : (i <= j <= m)%nat -> r i <= r j.
  Proof.
    intros [later Hj]. induction later as [|j]; [lra|].
    pose proof (r_rises j Hj). specialize (IHlater ltac:(lia)). lra.
  Qed.

  Lemma r_strict i j : (i < j <= m)%nat -> r i < r j.
  Proof. intros. apply Rlt_le_trans with (r (S i)); [apply r_rises | apply r_order]; lia. Qed.

  Lemma r_nonneg j : (j <= m)%nat -> 0 <= r j.
  Proof. intros. rewrite <- r_starts. apply r_order. lia. Qed.

  Lemma v_order i j : (i <= j <= S m)%nat -> v j <= v i.
  Proof.
    intros [later Hj]. induction later as [|j]; [lra|].
    pose proof (v_falls j Hj). specialize (IHlater ltac:(lia)). lra.
  Qed.

  (** To compare two sums over the ramps, compare each ramp. The first has the height 0. *)
  Lemma ramps_le (f g : nat -> R) : (∀ j < m, 0 < r j < r (S j) -> f j <= g j) ->
    ∑ j < m, (v j - v (S j)) * f j <= ∑ j < m, (v j - v (S j)) * g j.
  Proof.
    intros each. apply sum_le. intros [|j] Hj; [rewrite v_starts; lra|].
    apply Rmult_le_compat_l; [pose proof (v_falls (S j) ltac:(lia)); lra|].
    apply each; [assumption|]. rewrite <- r_starts. split; apply r_strict; lia.
  Qed.

  Lemma ramps_nonneg (f : nat -> R) : (∀ j < m, 0 < r j < r (S j) -> 0 <= f j) ->
    0 <= ∑ j < m, (v j - v (S j)) * f j.
  Proof. intros each. eapply Rle_trans; [|apply ramps_le, each]. rewrite sum_zero; intros; lra. Qed.

  Lemma interpolant_integral : tail_integral h its_integral.
  Proof.
    assert (tangent : forall s t, its_integral s - its_integral t <= (t - s) * h s).
    { intros s t. unfold its_integral, h. gather. eapply Rle_trans; [|eapply Rle_trans].
      2: apply ramps_le; intros j _ Hj; apply (ramp_area_above_tangent _ _ Hj s t).
      all: apply Req_le, sum_eq; intros; lra. }
    split.
    - intros s _. split; apply ramps_nonneg; intros;
        [apply ramp_range | apply ramp_area_nonneg]; lra.
    - intros s t _. pose proof (tangent s t). pose proof (tangent t s). lra.
  Qed.

  Lemma integral_le_trapezoids : its_integral 0 <= ∑ j < m, (v j - v (S j)) * ((r j + r (S j)) / 2).
  Proof. apply ramps_le. intros. now apply ramp_area_at_0. Qed.

  Lemma ramps_after l s : (l <= m)%nat -> r l <= s ->
    ∑ j < l, (v j - v (S j)) * ramp (r j) (r (S j)) s = 0.
  Proof.
    intros. apply sum_zero. intros j Hj. rewrite ramp_after; [lra|].
    pose proof (r_order (S j) l ltac:(lia)). pose proof (r_rises j ltac:(lia)). lra.
  Qed.

  Lemma h_in_gap s : ∀ i < m, r i <= s <= r (S i) ->
    h s = v (S i) + (v i - v (S i)) * ramp (r i) (r (S i)) s.
  Proof.
    intros i Hi Hs.
    enough (partial : forall l, (i < l)%nat -> (l <= m)%nat ->
      ∑ j < l, (v j - v (S j)) * ramp (r j) (r (S j)) s
        = v (S i) - v l + (v i - v (S i)) * ramp (r i) (r (S i)) s)
      by (unfold h; rewrite partial by lia; lra).
    induction 1 as [|l later IH]; intros Hl; simpl.
    - rewrite ramps_after by (lia || lra). lra.
    - pose proof (r_order (S i) l ltac:(lia)). rewrite IH, (ramp_before (r l)) by (lia || lra). lra.
  Qed.

  (** A linear inequality holds at s if it holds at the nodes next to s. For such a node i, h(s) is
      at least the next value. *)
  Lemma from_the_nodes low high s α β γ : (low < high <= m)%nat -> r low <= s <= r high ->
    (forall i, (low <= i <= high)%nat -> v (S i) <= h s -> 0 <= α + β * r i + γ * (r i * v i)) ->
    0 <= α + β * s + γ * (s * h s).
  Proof.
    intros [less Hm] Hs nodes.
    assert (exists i, (low <= i < high)%nat /\ r i <= s <= r (S i)) as (i & Hi & gap).
    { clear nodes Hm. induction less as [|l ? IH]; [exists low; auto|].
      destruct (Rle_dec s (r l)); [destruct IH as (i & ? & ?); [lra | exists i] | exists l];
        split; lia || lra. }
    pose proof (r_nonneg i ltac:(lia)). pose proof (r_rises i ltac:(lia)).
    pose proof (v_falls i ltac:(lia)). pose proof (v_falls (S i) ltac:(lia)).
    pose proof (h_in_gap s i ltac:(lia) gap) as formula.
    assert (v (S i) <= h s) by (pose proof (ramp_range (r i) (r (S i)) s); nra).
    pose proof (nodes i ltac:(lia) ltac:(lra)) as left.
    pose proof (nodes (S i) ltac:(lia) ltac:(lra)) as right.
    replace (s * h s) with (s * v (S i) + (v i - v (S i)) * (s * ramp (r i) (r (S i)) s))
      by (rewrite formula; lra).
    rewrite ramp_inside by lra.
    replace (α + β * s + _) with
      (((r (S i) - s) * (α + β * r i + γ * (r i * v i)) +
        (s - r i) * (α + β * r (S i) + γ * (r (S i) * v (S i)))) / (r (S i) - r i)) by (field; lra).
    sign.
  Qed.

  Context `{setting} (σ λ : R) (Hσ : 0 < σ) (Hλ : 0 <= λ).
  Context (one : nat) (not_last : (one < m)%nat) (r_one : r one = 1).

  Let not_first : (0 < one)%nat.
  Proof. destruct one; [lra | lia]. Qed.

  Lemma h_vanishes s : r m <= s -> h s = 0.
  Proof. now apply ramps_after. Qed.

  Lemma last_above_1 : 1 < r m.
  Proof. rewrite <- r_one. apply r_strict. lia. Qed.

  Lemma h_at_1 : h 1 = v one.
  Proof.
    pose proof (r_rises one not_last). rewrite (h_in_gap 1 one), ramp_before; assumption || lra.
  Qed.

  Lemma P_from_nodes bound : 0 <= bound -> (∀ j < (S m), r j * v j <= bound) ->
    forall s, 0 <= s -> s * h s <= bound.
  Proof.
    intros ? nodes s Hs. destruct (Rle_dec (r m) s); [rewrite h_vanishes; lra|].
    enough (0 <= bound + 0 * s + -1 * (s * h s)) by lra.
    apply (from_the_nodes 0 m); [lia | lra |]. intros i Hi _. specialize (nodes i ltac:(lia)). lra.
  Qed.

  Context (node_pairs : ∀ i < m, ∀ j < (S m), r i <= 1 -> 1 < r j ->
    let X := r j * (1 - r i) / (r j - r i) in
    (1 + λ) * (1 + σ) <= (1 - X) * v i + X * v j + σ / d * (v (S i) + v (S j))).

  (** Here j may be the node 1 itself, as s may lie in the gap after it. *)
  Lemma chord_of_nodes τ i j : (i <= one <= j)%nat -> (j <= m)%nat ->
    τ + σ / d * (v (S i) + v (S j)) <= (1 + λ) * (1 + σ) -> 0 <= chord τ (r i) (v i) (r j) (v j).
  Proof.
    intros order Hj small. pose proof (r_order i one ltac:(lia)).
    destruct (Nat.eq_dec j one) as [-> | ?].
    - (* The pair of 1 and the next node has X = 0. *)
      pose proof (r_rises one not_last). pose proof d_range. assert (0 < σ / d) by sign.
      pose proof (node_pairs one not_last (S one) ltac:(lia) ltac:(lra) ltac:(lra)) as pair.
      cbv zeta in pair. replace (_ / (r (S one) - r one)) with 0 in pair by (rewrite r_one; lra).
      pose proof (v_order (S i) (S one) ltac:(lia)). pose proof (v_falls (S one) ltac:(lia)).
      assert (τ <= v one) by nra. unfold chord. rewrite r_one in *. nra.
    - pose proof (r_strict one j ltac:(lia)). apply pair_as_chord; [lra|].
      pose proof (node_pairs i ltac:(lia) j ltac:(lia) ltac:(lra) ltac:(lra)). simpl in *. lra.
  Qed.

  Lemma chord_between_nodes τ s t : 0 <= s <= 1 -> 1 <= t <= r m ->
    τ + σ / d * (h s + h t) <= (1 + λ) * (1 + σ) -> 0 <= chord τ s (h s) t (h t).
  Proof.
    intros Hs Ht small. pose proof d_range. assert (0 < σ / d) by sign. unfold chord.
    enough (0 <= t * (h t - τ) + (τ - t * h t) * s + (t - 1) * (s * h s)) by lra.
    apply (from_the_nodes 0 one); [lia | lra |]. intros i Hi ?.
    enough (0 <= r i * (τ - v i) + (r i * v i - τ) * t + (1 - r i) * (t * h t)) by lra.
    apply (from_the_nodes one m); [lia | lra |]. intros j Hj ?.
    pose proof (chord_of_nodes τ i j ltac:(lia) ltac:(lia) ltac:(nra)). unfold chord in *. lra.
  Qed.

  Lemma pairs_from_nodes : condition_pairs σ λ h.
  Proof.
    intros s t Hs Ht X. set (τ := (1 + λ) * (1 + σ) - σ / d * (h s + h t)).
    enough (τ <= (1 - X) * h s + X * h t) by (unfold τ in *; lra).
    apply pair_as_chord; [lra|].
    destruct (Rle_dec t (r m)); [apply chord_between_nodes; unfold τ; lra|].
    (* Past the last node h stays 0, and the chord only rises. *)
    pose proof last_above_1. pose proof (chord_between_nodes τ s (r m) Hs ltac:(lra)) as last.
    specialize (last ltac:(unfold τ; rewrite (h_vanishes t), (h_vanishes (r m)); lra)).
    pose proof (h_nonneg interpolant_integral s (proj1 Hs)). assert (0 <= s * h s) by sign.
    unfold chord in *. rewrite (h_vanishes t), (h_vanishes (r m)) in * by lra.
    assert (0 <= s * h s - τ) by nra. nra.
  Qed.
End Nodes.
