(** * Theorem 1.1: a bound for rows is a bound for bodies *)

From Verichase Require Export Potential Criterion Refinement Reduction.

Section Guarantee.
  Context `{run}.
  Let ε_bounds := ε_range.

  Lemma at_most_OPT_of_rows value : (forall u, plan u -> value <= upward u T) -> at_most_OPT value.
  Proof.
    intros below. split; [assumption|]. intros I first known u Hu chased.
    assert (exists v, plan v /\ upward v T <= upward u N) as (v & Hv & ?)
      by (destruct chased; [eapply direct_plan | eapply fed_plan]; eassumption).
    specialize (below v Hv). lra.
  Qed.

  Lemma dual_at_most_OPT D : dual_feasible D -> at_most_OPT (objective D).
  Proof. intros. apply at_most_OPT_of_rows. intros. now apply objective_le_upward. Qed.

  Lemma fitted_duals_at_most_OPT :
    at_most_OPT (objective warmup) /\ at_most_OPT (objective refined) /\
    forall v A, v = y \/ v = ỹ -> 0 < A -> (∀ t < T, ∀ i < n, least_r v i (T - t) t / w i <= A) ->
      at_most_OPT (objective (scaled v A)).
  Proof.
    split; [|split]; auto using dual_at_most_OPT, warmup_is_feasible, refined_is_feasible.
    intros v A which ? ?. apply dual_at_most_OPT, scaled_is_feasible; auto.
    destruct which as [-> | ->]; [|exact ỹ_range]. auto using y_nonneg, Rle_refl.
  Qed.

  Lemma competitive_of_rows ratio : 0 <= ratio ->
    (forall u, plan u -> M <= ratio * upward u T) -> competitive ratio.
  Proof.
    intros Hratio bounded. split; [assumption|]. intros I first known u Hu. split; intros chased.
    - destruct (direct_plan first chased u Hu) as (v & Hv & ?). specialize (bounded v Hv).
      pose proof (seen_moves_less first (proj1 chased)). nra.
    - destruct (fed_plan first known chased u Hu) as (v & Hv & ?). specialize (bounded v Hv).
      eapply Rle_trans; [eapply reported_moves_less, chased|]. destruct chased as [? _].
      apply Rle_trans with (ratio * upward u N / (1 - δ / 10)); [apply div_mono; nra | lra].
  Qed.

  Lemma points_are_feasible :
    (path x T /\ ∀ t < T, meets (1 + ε) (x (S t)) (rows t)) /\
    forall (I : instance) first known,
      (direct first -> stays_inside (1 + ε) (seen first)) /\
      (reduced first known -> stays_inside (1 + δ) (reported first)).
  Proof.
    split; [exact (conj x_path x_meets)|]. intros I first known. split; [apply direct_is_feasible|].
    intros [fed finished]. apply (inside_loosely (1 + 2 * δ / 9)); [unfold δ; lra|].
    now apply (reported_is_feasible first known).
  Qed.
End Guarantee.

(** The paper's algorithm is the one with σ = ε/4, so the criterion's bound holds for it too. *)
Section AnyShift.
  Context `{setting}.

  Lemma paper_step x x' r y z : step x x' r y z -> step_with (shift_by (ε / 4)) x x' r y z.
  Proof.
    destruct 1; [now apply resting | | now apply packing | now apply zeroing].
    apply covering; try assumption. intros i Hi inside.
    pose proof (sparsity_ge_1 c i Hi inside).
    replace (shift_by (ε / 4) c i) with (shift c i) by (unfold shift, shift_by; field; lra). auto.
  Qed.

  Lemma paper_run (Run : run) : run_with (ε / 4) T rows x.
  Proof.
    split; [exact x_starts|]. intros t Ht. split; [now apply rows_valid|].
    exists (y t), (z t). now apply paper_step, x_steps.
  Qed.

  Lemma potential_guarantees σ with_packing λ h F ratio :
    0 < σ -> 0 <= λ -> tail_integral h F -> condition_P with_packing λ h -> condition_C σ λ h ->
    F 0 <= ratio -> guarantees σ with_packing ratio.
  Proof.
    intros Hσ Hλ integral P C larger. pose proof (F_nonneg integral 0 (Rle_refl 0)).
    pose proof (criterion_bound σ with_packing λ h F Hσ Hλ integral P C) as bounded. split.
    - intros m input v u kinds Hrun Hu. specialize (bounded m input v u kinds Hrun Hu).
      pose proof (upward_nonneg u m). nra.
    - intros -> Run kinds. apply competitive_of_rows; [lra|]. intros u Hu.
      specialize (bounded T rows x u kinds (paper_run Run) Hu).
      pose proof (upward_nonneg u T). unfold M. nra.
  Qed.
End AnyShift.
