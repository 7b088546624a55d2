(** * Any potential that meets (P) and (C) bounds the ratio

    docs/proof.md has the same proof in words. *)

From Verichase Require Export Movement Slices.

(** The part u F(x/u) of one coordinate's potential. *)
Definition F_at (F : R -> R) (u x : R) := if Rlt_dec 0 u then u * F (x / u) else 0.

Section OneCoordinate.
  Context {h F : R -> R} (integral : tail_integral h F).

  Lemma h_nonneg r : 0 <= r -> 0 <= h r.
  Proof. apply integral. Qed.

  Lemma F_nonneg r : 0 <= r -> 0 <= F r.
  Proof. apply integral. Qed.

  Lemma h_falls r s : 0 <= r <= s -> h s <= h r.
  Proof. intros [? [? | ->]]; [pose proof (proj2 integral r s); nra | lra]. Qed.

  (** F is convex, with the slope −h. *)
  Lemma F_above_tangent r s : 0 <= r -> 0 <= s -> F r - F s <= (s - r) * h r.
  Proof.
    intros. pose proof (proj2 integral r s). pose proof (proj2 integral s r).
    destruct (Rtotal_order r s) as [? | [-> | ?]]; lra.
  Qed.

  Lemma F_at_0 x : F_at F 0 x = 0.
  Proof. unfold F_at. destruct Rlt_dec; lra. Qed.

  Lemma F_at_nonneg u x : 0 <= x -> 0 <= F_at F u x.
  Proof.
    intros. unfold F_at. destruct Rlt_dec; [|lra]. pose proof (F_nonneg (x / u) ltac:(sign)). sign.
  Qed.

  Lemma h_at_range u x : 0 <= x -> 0 <= h_at h u x <= h 0.
  Proof.
    intros. pose proof (h_nonneg 0). unfold h_at. destruct Rlt_dec; [|lra].
    split; [apply h_nonneg | apply h_falls]; sign.
  Qed.

  Lemma F_at_convex u x x' : 0 <= x -> 0 <= x' ->
    F_at F u x' - F_at F u x <= - h_at h u x' * (x' - x).
  Proof.
    intros. unfold F_at, h_at. destruct Rlt_dec; [|lra].
    pose proof (F_above_tangent (x' / u) (x / u) ltac:(sign) ltac:(sign)).
    replace (x' - x) with (u * (x' / u - x / u)) by (field; lra). nra.
  Qed.

  (** The slope in u lies between 0 and F(0). *)
  Lemma F_at_slope u u' x : 0 <= u <= u' -> 0 <= x ->
    0 <= F_at F u' x - F_at F u x <= F 0 * (u' - u).
  Proof.
    intros [Hu [less | <-]] Hx; [|lra]. unfold F_at. destruct (Rlt_dec 0 u') as [Hu'|]; [|lra].
    assert (Hs : 0 <= x / u') by sign. pose proof (div_mul x u' ltac:(lra)). set (s := x / u') in *.
    pose proof (F_nonneg s Hs). pose proof (h_nonneg s Hs).
    pose proof (F_above_tangent s 0 Hs ltac:(lra)). assert (0 <= s * h s) by sign.
    destruct (Rlt_dec 0 u) as [held|]; [|replace u with 0 by lra; nra].
    assert (Hr : 0 <= x / u) by sign. pose proof (div_mul x u ltac:(lra)). set (r := x / u) in *.
    assert (s <= r) by nra. pose proof (h_nonneg r Hr). split.
    - assert (F r <= F s) by (pose proof (F_above_tangent r s Hr Hs); nra). nra.
    - assert (u * (F s - F r) <= u * ((r - s) * h s))
        by (apply Rmult_le_compat_l; auto using F_above_tangent).
      replace (u * ((r - s) * h s)) with ((u' - u) * (s * h s)) in * by nra. nra.
  Qed.
End OneCoordinate.

Section OneMove.
  Context `{setting} {h : R -> R} (F : R -> R) (integral : tail_integral h F).
  Let ε_bounds := ε_range.

  (** The potential is Ψ λ. Along a covering step, Ψ (1 + λ) counts the movement as well. *)
  Definition Ψ (λ : R) (u x : vector) := ∑ i < n, w i * (λ * x i + F_at F (u i) (x i)).

  Lemma Ψ_eq λ u x x' : (∀ i < n, x' i = x i) -> Ψ λ u x' = Ψ λ u x.
  Proof. intros same. apply sum_eq. intros. now rewrite same. Qed.

  Lemma Ψ_nonneg λ u x : 0 <= λ -> nonneg x -> 0 <= Ψ λ u x.
  Proof.
    intros ? Hx. apply sum_nonneg. intros i Hi. pose proof (w_positive i Hi). specialize (Hx i Hi).
    pose proof (F_at_nonneg integral (u i) (x i) Hx). sign.
  Qed.

  Lemma Ψ_under_plan λ u u' x : nonneg u -> nonneg u' -> nonneg x ->
    Ψ λ u' x - Ψ λ u x <= F 0 * rise u u'.
  Proof.
    intros Hu Hu' Hx. unfold Ψ, rise. gather. apply sum_le. intros i Hi.
    pose proof (w_positive i Hi). specialize (Hu i Hi). specialize (Hu' i Hi). specialize (Hx i Hi).
    enough (F_at F (u' i) (x i) - F_at F (u i) (x i) <= F 0 * Rmax 0 (u' i - u i)) by nra.
    pose proof (F_at_slope integral (u i) (u' i) (x i)).
    pose proof (F_at_slope integral (u' i) (u i) (x i)). cases; lra.
  Qed.

  (** A projection is the end of a flow, in which wᵢ dxᵢ = qᵢ (xᵢ + aᵢ) dt. *)
  Lemma Ψ_along_flow λ u (x a q : vector) y : let v t i := flow (x i) (a i) (q i / w i) t in
    0 <= λ -> 0 <= y -> (∀ i < n, 0 <= x i + a i) -> (forall t, 0 <= t <= y -> nonneg (v t)) ->
    (forall t, 0 <= t < y -> ∑ i < n, (λ - h_at h (u i) (v t i)) * q i * (v t i + a i) <= 0) ->
    Ψ λ u (v y) <= Ψ λ u x.
  Proof.
    intros v Hλ Hy Hx Hv falling.
    rewrite <- (Ψ_eq λ u x (v 0)) by (intros; apply flow_at_rest; lra).
    eapply (falls_with_its_rate y (fun t => Ψ λ u (v t))); [assumption | |].
    - apply (rate_of_sum y n w (fun i t => λ * v t i + F_at F (u i) (v t i))
               (fun i t => (λ - h_at h (u i) (v t i)) * (q i / w i) * (v t i + a i))).
      intros i Hi. split; [now apply Rlt_le, w_positive|].
      apply (rate_along_flow (fun s => λ * s + F_at F (u i) s) (fun s => λ - h_at h (u i) s) (h 0)).
      + intros s s' Hs Hs'. pose proof (F_at_convex integral (u i) s s' Hs Hs'). lra.
      + apply (h_nonneg integral). lra.
      + intros s Hs. pose proof (h_at_range integral (u i) s Hs). lra.
      + auto.
      + intros t Ht. now apply Hv.
    - intros t Ht. eapply Rle_trans; [|apply (falling t Ht)]. apply Req_le, sum_eq.
      intros i Hi. pose proof (w_positive i Hi). field. lra.
  Qed.

  Lemma Ψ_under_cover σ λ u x x' c y z : 0 < σ -> 0 <= λ -> condition_C σ λ h ->
    nonneg u -> nonneg x -> valid (Cover c) -> 1 <= c · u ->
    step_with (shift_by σ) x x' (Cover c) y z -> rise x x' + Ψ λ u x' <= Ψ λ u x.
  Proof.
    intros Hσ Hλ C Hu Hx Hc met Hstep.
    inversion_clear Hstep as [? _ same | ? ? _ Hy Hx' outside tight stationary | |].
    { rewrite (Ψ_eq λ u x x' same), rise_none; [lra | auto using Req_le]. }
    pose proof (shift_by_positive σ Hσ c) as Hshift. pose proof Hc as [Hc0 Hk].
    set (a i := if Rlt_dec 0 (c i) then shift_by σ c i else 0).
    set (v t i := flow (x i) (a i) (c i / w i) t).
    assert (Ha : ∀ i < n, 0 <= x i + a i).
    { intros i Hi. specialize (Hx i Hi). specialize (Hshift i Hi).
      unfold a. destruct Rlt_dec; lra. }
    assert (above : forall t, 0 <= t -> ∀ i < n, x i <= v t i).
    { intros t Ht i Hi. pose proof (w_positive i Hi). specialize (Hc0 i Hi).
      rewrite <- (flow_at_rest (x i) (a i) (c i / w i) 0) by lra.
      apply flow_rises; [auto|]. rewrite Rmult_0_r. sign. }
    assert (Hv : forall t, 0 <= t -> nonneg (v t)) by (intros t Ht i Hi; eauto using Rle_trans).
    assert (ends : ∀ i < n, x' i = v y i).
    { intros i Hi. destruct (Hc0 i Hi) as [inside | zero].
      - pose proof (w_positive i Hi). specialize (Hx i Hi). specialize (Hx' i Hi).
        specialize (Hshift i Hi inside). unfold v, flow, a. destruct Rlt_dec; [|lra].
        replace (c i / w i * y) with (c i * y / w i) by lra.
        rewrite <- stationary, Rmult_comm with (r1 := w i) by assumption.
        unfold Rdiv at 1. rewrite Rinv_r_simpl_l, exp_ln by sign. field. lra.
      - rewrite outside by auto. symmetry. apply flow_at_rest. rewrite <- zero. lra. }
    (* The row stays violated until the flow ends. *)
    assert (short : forall t, 0 <= t < y -> c · v t < 1).
    { intros t Ht. rewrite <- tight, (dot_eq c x' (v y) ends). apply dot_lt; try assumption || lra.
      intros i Hi inside. pose proof (w_positive i Hi). specialize (Hx i Hi).
      specialize (Hshift i Hi inside). assert (0 < c i / w i) by sign.
      assert (exp (c i / w i * t) < exp (c i / w i * y))
        by now apply exp_increasing, Rmult_lt_compat_l.
      unfold v, flow, a. destruct Rlt_dec; nra. }
    assert (rise x x' + Ψ λ u x' - Ψ λ u x = Ψ (1 + λ) u (v y) - Ψ (1 + λ) u x).
    { unfold rise, Ψ. gather. apply sum_eq. intros i Hi. specialize (above y Hy i Hi).
      rewrite ends, Rmax_right by (assumption || lra). lra. }
    enough (Ψ (1 + λ) u (v y) <= Ψ (1 + λ) u x) by lra.
    apply (Ψ_along_flow (1 + λ) u x a c y); try assumption || lra; [intros; now apply Hv|].
    intros t Ht. specialize (C c u (v t) Hc Hu (Hv t (proj1 Ht)) (short t Ht) met).
    apply Rle_minus in C. eapply Rle_trans; [|exact C].
    replace (c · v t + σ) with (c · v t + σ / sparsity c * sparsity c) by (field; lra).
    unfold sparsity at 2. gather. apply Req_le, sum_eq. intros i Hi. fold (v t i).
    specialize (Hc0 i Hi). unfold a, shift_by.
    destruct Rlt_dec; [field | replace (c i) with 0]; lra.
  Qed.

  Lemma Ψ_under_pack shift λ u x x' p y z : 0 <= λ ->
    (forall r, 0 <= r -> r * h r <= λ * (1 + ε)) ->
    nonneg u -> nonneg x -> nonneg p -> p · u <= 1 ->
    step_with shift x x' (Pack p) y z -> rise x x' + Ψ λ u x' <= Ψ λ u x.
  Proof.
    intros Hλ P Hu Hx Hp met Hstep.
    inversion_clear Hstep as [? _ same | | ? ? _ Hz tight decayed |].
    { rewrite (Ψ_eq λ u x x' same), rise_none; [lra | auto using Req_le]. }
    set (v t i := flow (x i) 0 (- p i / w i) t).
    assert (ends : ∀ i < n, x' i = v z i).
    { intros i Hi. rewrite decayed by assumption. unfold v, flow.
      replace (- p i / w i * z) with (- (p i * z / w i)); lra. }
    assert (Hv : forall t, nonneg (v t)).
    { intros t i Hi. specialize (Hx i Hi). unfold v, flow. rewrite Rminus_0_r. sign. }
    assert (falls : forall t, t <= z -> ∀ i < n, x' i <= v t i).
    { intros t Ht i Hi. pose proof (w_positive i Hi). specialize (Hx i Hi). specialize (Hp i Hi).
      rewrite ends by assumption. assert (0 <= p i / w i * (z - t)) by sign.
      apply flow_rises; lra. }
    rewrite rise_none, (Ψ_eq λ u (v z) x' ends), Rplus_0_l.
    2: { intros i Hi. rewrite <- (flow_at_rest (x i) 0 (- p i / w i) 0) by lra. now apply falls. }
    apply (Ψ_along_flow λ u x (fun _ => 0) (fun i => - p i) z); try assumption;
      [intros i Hi; specialize (Hx i Hi); lra | intros; apply Hv |].
    intros t Ht. assert (p · x' <= p · v t) by (apply dot_le, falls; assumption || lra).
    assert (0 <= λ * (1 + ε)) by sign.
    apply Rle_trans with (λ * (1 + ε) * p · u - λ * p · v t); [|nra].
    gather. apply sum_le. intros i Hi. fold (v t i).
    specialize (Hu i Hi). specialize (Hp i Hi). specialize (Hv t i Hi).
    enough (v t i * h_at h (u i) (v t i) <= λ * (1 + ε) * u i) by nra.
    unfold h_at. destruct Rlt_dec; [|nra]. specialize (P (v t i / u i) ltac:(sign)).
    rewrite <- (div_mul (v t i) (u i)) at 1 by assumption. nra.
  Qed.

  Lemma Ψ_under_zero shift λ u x x' pinned y z : 0 <= λ -> nonneg x -> meets 1 u (Zero pinned) ->
    step_with shift x x' (Zero pinned) y z -> rise x x' + Ψ λ u x' <= Ψ λ u x.
  Proof.
    intros Hλ Hx met Hstep. inversion_clear Hstep as [? _ same | | | ? zeroed].
    { rewrite (Ψ_eq λ u x x' same), rise_none; [lra | auto using Req_le]. }
    unfold rise, Ψ. gather. apply sum_le. intros i Hi. pose proof (w_positive i Hi).
    specialize (Hx i Hi). rewrite zeroed by assumption. destruct (pinned i) eqn:?.
    - rewrite met, !F_at_0, Rmax_left by (assumption || lra).
      assert (0 <= w i * (λ * x i)) by sign. lra.
    - rewrite Rmax_left; lra.
  Qed.
End OneMove.

Section Rounds.
  Context `{setting} (σ : R) (with_packing : bool) (λ : R) (h F : R -> R).
  Context (Hσ : 0 < σ) (Hλ : 0 <= λ) (integral : tail_integral h F).
  Context (P : condition_P with_packing λ h) (C : condition_C σ λ h).

  (** In each round the plan moves first, and then the algorithm. *)
  Lemma Ψ_telescopes m input v u t :
    allowed with_packing m input -> run_with σ m input v -> plan_for m input u -> (t <= m)%nat ->
    upward v t + Ψ F λ (u t) (v t) <= F 0 * upward u t.
  Proof.
    intros kinds Hrun [Hu met]. induction t; intros Ht.
    - unfold upward, Ψ. simpl. rewrite sum_zero; [lra|].
      intros i Hi. rewrite (proj1 Hu), (proj1 Hrun), F_at_0 by assumption. lra.
    - specialize (IHt ltac:(lia)). rewrite !upward_last.
      pose proof (run_with_nonneg _ _ _ _ t Hrun ltac:(lia)) as Hv.
      pose proof (path_nonneg u m (S t) Hu Ht) as Hu'.
      pose proof (Ψ_under_plan F integral λ _ _ _ (path_nonneg u m t Hu ltac:(lia)) Hu' Hv).
      enough (rise (v t) (v (S t)) + Ψ F λ (u (S t)) (v (S t)) <= Ψ F λ (u (S t)) (v t)) by lra.
      destruct (proj2 Hrun t Ht) as (Hr & y & z & Hstep). specialize (met t Ht).
      destruct (input t) as [c | p | pinned] eqn:kind.
      + eapply Ψ_under_cover; eassumption.
      + eapply Ψ_under_pack; try eassumption.
        destruct with_packing; [|now destruct (kinds eq_refl t Ht p)].
        intros r positive. specialize (P eq_refl r positive). lra.
      + eapply Ψ_under_zero; eassumption.
  Qed.

  Lemma criterion_bound m input v u :
    allowed with_packing m input -> run_with σ m input v -> plan_for m input u ->
    upward v m <= F 0 * upward u m.
  Proof.
    intros kinds Hrun Hu. pose proof (Ψ_telescopes m input v u m kinds Hrun Hu (le_n m)).
    pose proof (run_with_nonneg _ _ _ _ m Hrun (le_n m)) as Hv.
    pose proof (Ψ_nonneg F integral λ (u m) (v m) Hλ Hv). lra.
  Qed.
End Rounds.
