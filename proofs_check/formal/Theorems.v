(** * What is proved: every statement of Statements.v *)

From Verichase Require Import Guarantee Finishing Certificate.

Theorem theorem_1_1 : Claim.theorem_1_1.
Proof. intros H Run. exact (competitive_of_rows ρ (Rlt_le _ _ ρ_positive) paper_bound). Qed.

Theorem theorem_1_1_sharper : Claim.theorem_1_1_sharper.
Proof.
  intros H Run. exact (competitive_of_rows ρ_star (Rlt_le _ _ (proj1 ρ_star_le_ρ)) sharper_bound).
Qed.

Theorem theorem_1_1_feasible : Claim.theorem_1_1_feasible.
Proof. exact @points_are_feasible. Qed.

Theorem theorem_1_1_duality : Claim.theorem_1_1_duality.
Proof. exact @fitted_duals_at_most_OPT. Qed.

Theorem potential : Claim.potential.
Proof.
  intros H u x Hu Hx. repeat split; intros;
    [now apply Φ_at_0 | apply Φ_nonneg | now apply plan_moves | now apply algorithm_moves].
Qed.

Theorem potential_step : Claim.potential_step.
Proof. exact potential. Qed.

Theorem section_2 : Claim.section_2.
Proof. exact @upward_is_enough. Qed.

Theorem lemma_3_2 : Claim.lemma_3_2.
Proof. exact @warmup_is_feasible. Qed.

Theorem lemma_3_3 : Claim.lemma_3_3.
Proof. exact @round_rise. Qed.

Theorem lemma_3_4 : Claim.lemma_3_4.
Proof. intros H Run m Hm. apply Z_le_Y. lia. Qed.

Theorem lemma_3_5 : Claim.lemma_3_5.
Proof. intros H Run. exact (conj paid_by_y paid_by_ỹ). Qed.

Theorem theorem_3_1 : Claim.theorem_3_1.
Proof. exact @warmup_bound. Qed.

Theorem eq_3_11 : Claim.eq_3_11.
Proof. exact @final_intervals_are_light. Qed.

Theorem eq_3_12 : Claim.eq_3_12.
Proof. intros H Run. exact (little_is_lost T (le_n T)). Qed.

Theorem eq_3_17 : Claim.eq_3_17.
Proof. exact @each_step_takes_little. Qed.

Theorem lemma_3_7 : Claim.lemma_3_7.
Proof. exact (conj (@ỹ_range) (conj eq_3_11 (conj eq_3_12 eq_3_17))). Qed.

Theorem lemma_3_8 : Claim.lemma_3_8.
Proof. exact @refined_is_feasible. Qed.

Theorem lemma_3_9 : Claim.lemma_3_9.
Proof. exact @subsets_are_light. Qed.

Theorem theorem_3_6 : Claim.theorem_3_6.
Proof. exact @refined_bound. Qed.

Theorem appendix_A : Claim.appendix_A.
Proof. intros H Run I first known [fed finished]. now apply (reported_is_feasible first known). Qed.

Theorem appendix_A_termination : Claim.appendix_A_termination.
Proof.
  intros H Run I first known fed.
  exact (conj (rounds_make_progress first known fed) (progress_is_bounded first known fed)).
Qed.

Theorem appendix_F : Claim.appendix_F.
Proof.
  intros H Run I first known chased.
  exact (conj (appendix_A H Run I first known chased) (reported_moves_less _ _ (proj1 chased))).
Qed.

Theorem criterion : Ratio.criterion.
Proof. intros H σ with_packing λ h F. eauto using potential_guarantees, Rle_refl. Qed.

Theorem pairs_suffice : Ratio.pairs_suffice.
Proof. exact @C_from_pairs. Qed.

Theorem one_entry_suffices : Ratio.one_entry_suffices.
Proof. intros H σ λ h F ? _. now apply C_for_one_entry. Qed.

Theorem certified_ratio : Ratio.certified_ratio.
Proof. exact @accepted_guarantees. Qed.

Theorem shifted_run_exists : Ratio.shifted_run_exists.
Proof. exact @every_shift_has_a_run. Qed.

Theorem certified_example : Ratio.certified_example.
Proof. exact @example_bound. Qed.

Theorem sharper_is_smaller : Extra.sharper_is_smaller.
Proof. exact @ρ_star_le_ρ. Qed.

Theorem weak_duality : Extra.weak_duality.
Proof. exact @objective_le_primal. Qed.

Theorem four_fifths_of_k : Extra.four_fifths_of_k.
Proof. exact @paid_with_four_fifths. Qed.

Theorem run_exists : Extra.run_exists.
Proof. exact @every_input_has_a_run. Qed.

Theorem rows_are_bodies : Extra.rows_are_bodies.
Proof. exact @one_row_each. Qed.

Theorem rounds_are_bounded : Extra.rounds_are_bounded.
Proof. exact @projections_are_bounded. Qed.

Theorem reduced_run_exists : Extra.reduced_run_exists.
Proof. exact @a_finished_run. Qed.
